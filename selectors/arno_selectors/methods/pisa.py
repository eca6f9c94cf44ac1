"""A selector module of the original PISA, reached through its files."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import count

import numpy as np

from arno_protocol.arrays import Indices, Points, Values
from arno_protocol.errors import ArnoError
from arno_protocol.pisa.files import Config, Files, State
from arno_protocol.pisa.module import Module
from arno_selectors.ranking import pareto_rank
from arno_selectors.selector import Run, Selector, Survival

_FILLER = -1


@dataclass(frozen=True)
class PisaSelector(Selector, Module):
    """Starts a selector module of the original PISA."""

    def start(self, run: Run) -> Survival:
        return _Started(run, self)


class FileSurvival(Survival):
    """Plays the variator's part in the files.

    A module takes exactly alpha candidates at first and lambda later. More are sent in several rounds; fewer are
    topped up with fillers that every real candidate dominates.
    """

    def __init__(self, run: Run, files: Files, config: Config, wait: Callable[[], None], offset: Values) -> None:
        """`wait` returns once the module has selected. `offset` is added to every vector."""
        super().__init__(run)
        self._files, self._config, self._wait, self._offset = files, config, wait, offset
        self._restart()

    def _restart(self) -> None:
        self.rows: dict[int, int] = {}
        """The pool's row of each id that the module holds."""
        self._free: list[int] = []  # Ids are reused as PISA's own variators do it: the last freed comes first.
        self._fresh = count()
        self._chosen: list[int] = []

    def select(self, objectives: Points, new: int) -> tuple[Indices, int]:
        shifted = objectives + self._offset
        if shifted.min() < 0:
            raise ArnoError(
                f"an objective is {objectives.min():.6g}, and PISA allows no negative ones; add an --offset"
            )
        waiting = list(range(len(objectives) - new, len(objectives)))
        while waiting:
            size = self._config.offspring if self.rows else self._config.alpha
            self._exchange(shifted, waiting[:size] + [_FILLER] * (size - len(waiting)))
            del waiting[:size]
        rank = pareto_rank(objectives)
        staying = np.zeros(len(objectives), dtype=bool)
        staying[[row for row in self.rows.values() if row != _FILLER] or rank.argmin()] = True
        order = np.lexsort((rank, ~staying))
        place = [*np.argsort(order).tolist(), _FILLER]
        self.rows = {identity: place[row] for identity, row in self.rows.items()}
        self._kept = int(staying.sum())
        return order, self._kept

    def _exchange(self, objectives: Points, rows: list[int]) -> None:
        files, first = self._files, not self.rows
        ids = [self._free.pop() if self._free else next(self._fresh) for _ in rows]
        if not first:
            files.wait_until_clear(State.VARY, "var")
        filler = objectives.max(axis=0) * (1 + 1e-5) + 1e-100  # The monitor keeps seven digits.
        files.write_individuals("ini" if first else "var", ids, np.vstack((objectives, filler))[rows].tolist())
        files.clear("sel", "arc")
        files.set_state(State.INITIAL if first else State.SELECT)
        self.rows.update(zip(ids, rows, strict=True))
        self._wait()
        self._chosen, held = files.read_ids("sel", State.VARY), set(files.read_ids("arc", State.VARY))
        if strangers := (held - self.rows.keys()) | (set(self._chosen) - held):
            raise ArnoError(f"the PISA selector names id {min(strangers)}, which it was not given or has dropped")
        for identity in sorted(self.rows.keys() - held):
            del self.rows[identity]
            self._free.append(identity)

    def mate(self, count: int) -> Indices:
        """Returns the module's parents in its order. If more are needed, they come again, shuffled."""
        rng, chosen = self.run.rng, np.array([self.rows[identity] for identity in self._chosen], dtype=np.intp)
        chosen = np.where(chosen == _FILLER, rng.integers(self._kept, size=len(chosen)), chosen)
        return np.concatenate([chosen, *(rng.permutation(chosen) for _ in range(count // len(chosen)))])[:count]


class _Started(FileSurvival):
    """A module of our own starting. When an objective turns negative, it is reset and gets all vectors shifted."""

    def __init__(self, run: Run, module: Module) -> None:
        config = Config(run.population, run.offspring + run.offspring % 2, run.offspring, run.objectives)
        self._stack = ExitStack()
        self._module = self._stack.enter_context(module.running(config, seed=int(run.rng.integers(1, 2**31))))
        files = self._module.files
        super().__init__(run, files, config, lambda: self._await(State.VARY), np.zeros(run.objectives))

    def _await(self, state: State) -> None:
        self._files.wait([state], self._module.watch)

    def select(self, objectives: Points, new: int) -> tuple[Indices, int]:
        lowest = objectives.min(axis=0)
        if (negative := lowest + self._offset < 0).any():
            self._offset = np.where(negative, np.ptp(objectives, axis=0) - 2 * lowest, self._offset)
            if self.rows:
                self._files.set_state(State.RESET_SELECTOR)
                self._await(State.SELECTOR_RESET)
                self._restart()
            new = len(objectives)
        return super().select(objectives, new)

    def close(self) -> None:
        with self._stack:
            self._files.set_state(State.STOP_SELECTOR)
            self._module.child.wait(1)
