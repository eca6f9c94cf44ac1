"""What a study is asked to do, with everything written out. This is what study.json keeps."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from arno.formats.replacing import write_atomically
from arno.formats.text import reading_stored
from arno.measuring.references import Measuring
from arno_assessment.comparing import Procedure
from arno_protocol.options import split_spec
from arno_protocol.pisa.module import quirks_of

FORMAT = 1
PLAN = "study.json"


class Trial(NamedTuple):
    """One run of a study."""

    problem: str
    algorithm: str
    seed: int
    benchmark: str | None
    """The built-in problem, if it is one. Its true front may depend on the seed."""
    checkpoints: Sequence[int]
    """The evaluations at which it is measured. The last are its budget."""
    settings: dict[str, Any]
    key: str
    """A digest of all that decides its outcome, and the name of its file."""
    former_keys: Mapping[str, bool] = {}
    """For `earlier_runs.py` alone."""

    @property
    def instance(self) -> str | None:
        """What is equal for two runs on a problem unless their seeds have made it two different problems."""
        name, options = split_spec(self.settings.get("variator") or "")
        files = (Path(options.get(key, "")) for key in ("program", "parameters"))
        if name == "pisa" and quirks_of(*files).draws_its_problem:
            return f"seed {self.seed}"
        return self.benchmark or self.settings.get("problem")

    @property
    def marks(self) -> list[int]:
        """The evaluations at which its front is kept: the checkpoints, and each tenth of the budget."""
        return sorted({*self.checkpoints, *(-(-self.checkpoints[-1] * tenth // 10) for tenth in range(1, 11))})


class PublishedValue(NamedTuple):
    """A published value."""

    indicator: str
    problem: str
    evaluations: int
    algorithm: str
    value: float
    deviation: float | None


@dataclass(frozen=True)
class Claim:
    """That `algorithms` are better `than` others, or that their medians lie within limits."""

    text: str
    indicator: str
    problems: dict[str, int]
    """With the evaluations at which the claim holds."""
    algorithms: Sequence[str]
    than: Sequence[str] = ()
    overall: bool = False
    """Whether it speaks of all problems together, rather than of each."""
    limit: float | None = None
    """A value to be better than."""
    within: Sequence[float] | None = None
    """How far from the published value: a number, plus a fraction of the value, plus published deviations."""
    or_better: bool = False
    factor: float | None = None
    """Instead of `within`: how many times larger or smaller than the published value."""


@dataclass(frozen=True)
class Plan:
    """Problems and algorithms keep the order of the file."""

    title: str
    problems: dict[str, Measuring]
    trials: list[Trial]
    description: str = ""
    average: str = "median"
    published: list[PublishedValue] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    procedure: Procedure = field(default_factory=Procedure)
    """How the tables compare algorithms. Claims have their own tests."""
    pairs: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The selector and the variator of each algorithm that comes from the grid."""

    def save(self, folder: Path) -> None:
        """Replaces study.json."""
        write_atomically(folder / PLAN, json.dumps({"format": FORMAT, **asdict(self)}, ensure_ascii=False) + "\n")

    @classmethod
    def load(cls, folder: Path) -> "Plan":
        """The inverse of `save`."""
        with reading_stored(folder / PLAN, FORMAT) as record:
            del record["format"]
            parts: dict[str, Any] = {
                "problems": {name: Measuring(**entry) for name, entry in record["problems"].items()},
                "trials": [Trial(*entry[:7]) for entry in record["trials"]],
                "published": [PublishedValue(*entry) for entry in record["published"]],
                "claims": [Claim(**entry) for entry in record["claims"]],
                "procedure": Procedure(**record.get("procedure", {})),
            }
            return cls(**record | parts)
