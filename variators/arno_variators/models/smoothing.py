"""Noisy objectives without their luck: each value is replaced by a model's estimate, which its neighbours inform."""

import numpy as np

from arno_protocol.arrays import Points
from arno_variators.journal.records import Evaluated, Members
from arno_variators.models.gaussian_process import Features
from arno_variators.models.model import LARGEST, Hyperparameters
from arno_variators.models.threads import one_thread
from arno_variators.problem.goals import Goals
from arno_variators.problem.space import Space

_BLOCK = 200
"""So many evaluations are modelled together, which keeps the time linear and the memory flat."""
_FEWEST_DESIGNS = 20
"""With fewer different designs, a model cannot tell noise from signal, and the values stay as they were measured."""
_NEGLIGIBLE = 0.02
"""They also stay if the noise is below this share of their deviation, as for an objective that has no noise."""
_GROWTH = 4
"""The models are tuned on the first block, and again when the blocks have grown by this factor."""


class Smoother:
    """Takes evaluations in their order. The estimates of a block are final once the block is full."""

    def __init__(self, space: Space, goals: Goals) -> None:
        self._space, self._goals, self._features = space, goals, Features(space)
        self._tuned: dict[int, Hyperparameters] = {}
        self._blocks, self._next_tuning = 0, 1
        self._last = self._open = Members.none(space, goals)
        """The last full block, and the one that is filling."""
        self._estimates: Evaluated | None = None

    @property
    def unsettled(self) -> list[int]:
        """The ids whose estimates are not final."""
        return self._open.ids

    def add(self, evaluated: Evaluated) -> list[Evaluated]:
        """Returns the final estimates of the blocks that these evaluations fill."""
        if evaluated.values is None:
            return []
        new, final = Members(list(evaluated.ids), evaluated.x, evaluated.values), []
        self._open, self._estimates = Members.joined([self._open, new]), None
        while (count := len(self._open.ids)) >= _BLOCK:
            self._last, self._open = self._open.take(np.arange(_BLOCK)), self._open.take(np.arange(_BLOCK, count))
            self._blocks += 1
            if self._blocks == self._next_tuning:
                self._tuned, self._next_tuning = {}, _GROWTH * self._blocks
            final.append(Evaluated(self._last.ids, self._last.x, self._smoothed(self._last, self._tuned)))
        return final

    def provisional(self) -> Evaluated:
        """Returns the estimates of the block that is not full. Asking for them changes no later estimate."""
        if not self._estimates:
            ids, x, values = self._open
            if ids:
                values = self._smoothed(Members.joined([self._last, self._open]), dict(self._tuned))[-len(ids) :]
            self._estimates = Evaluated(ids, x, values)
        return self._estimates

    @one_thread()
    def _smoothed(self, block: Members, tuned: dict[int, Hyperparameters]) -> Points:
        """Adds the missing objectives to `tuned`. It goes by ids, as the order in which workers end must not matter."""
        features, values = self._features(self._space.encode(block.x)), block.values.copy()
        order = np.argsort(block.ids, kind="stable")
        for objective, sign in enumerate(self._goals.signs):
            rows = order[np.abs(values[order, objective]) < LARGEST]
            x, y = features[rows], sign * values[rows, objective]
            if len(np.unique(x, axis=0)) < _FEWEST_DESIGNS or not np.ptp(y):
                continue
            if objective not in tuned:
                tuned[objective] = Hyperparameters(self._features, noisy=True)
                for _ in range(2):  # One call takes only a few steps.
                    tuned[objective].tune(x, y, y.min())
            model = tuned[objective].model(x, y, y.min())
            if model.relative_noise > _NEGLIGIBLE:
                values[rows, objective] = sign * model.predict(x).median()
        return values
