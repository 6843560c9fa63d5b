"""The stack that weighs channels by the noise that they share [ours]."""

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.processors.slow_slip.attribution import STRAY_Z, Attribution
from zencho.processors.slow_slip.changes import Change
from zencho.processors.slow_slip.equal import Regression, kept_channels
from zencho.processors.slow_slip.matched import Filter, HeldOut, Judged, threshold
from zencho.processors.slow_slip.noise import Quiet, SharedNoise
from zencho.processors.slow_slip.templates import Stacked, Templates

_ABOVE_NOISE = 3.0
"""A smaller change is mostly noise, which looks abrupt anyway."""


class CovarianceStack:
    """One day's weights. Whichever channels are missing, the rest are weighed as if alone."""

    def __init__(
        self, templates: Templates, quiet: Quiet, noise: SharedNoise, false_alarms: float
    ) -> None:
        self.quiet, self._noise = quiet, noise
        signal = self._signal = templates.signal[quiet.columns] / quiet.scatter[:, None]
        self._filter = Filter.of(noise.precision, signal)
        self._held_out = HeldOut(noise, signal)
        self._judged: dict[bytes, Judged] = {}
        everyone = np.ones(len(signal), np.bool_)
        self._fit = Regression(signal, kept_channels(signal, quiet.correlation, everyone))
        self._attribution = Attribution(
            signal,
            templates.stations[quiet.columns],
            noise.covariance,
            templates,
            threshold(self._filter, signal, self._held_out.degrees_of_freedom(), false_alarms),
        )

    def noise(self, present: BoolArray) -> FloatArray:
        """The moment at which z = 1, with these of `quiet`'s channels."""
        return self._judge(present).noise

    def read(self, changes: Change) -> Stacked:
        """Stacks one hour's changes of the network, of which one of `quiet`'s must be known."""
        change = (changes.values[self.quiet.columns] - self._noise.drift) / self.quiet.scatter
        present = np.isfinite(change)
        change[~present] = 0
        judged = self._judge(present)
        slips: list[int] = []
        strays: list[int] = []
        # Most of the change came at once, as in a fault of the sensor and not in slow slip.
        jumps = changes.jumps[self.quiet.columns] / self.quiet.scatter
        abrupt = (np.abs(change) > _ABOVE_NOISE) & (jumps > np.abs(change) / 2)
        if self._is_unusual(judged, change):
            slips, strays = self._attribution.pursue(judged, change, abrupt)
            present[strays], change[strays] = False, 0
            judged = self._judge(present)
        moment = change @ judged.filter.weights / judged.filter.information
        return Stacked(
            moment,
            moment / judged.noise,
            self._fit(change, present)[1],
            judged.noise,
            moment * np.sqrt(judged.filter.information),
            self._attribution.threshold,
            self._attribution.sources(judged, change, abrupt, slips) if slips else [],
            {int(self.quiet.columns[row]): bool(abrupt[row]) for row in strays},
            can_detect=bool(np.ptp(self._attribution.stations[present])),
        )

    def _is_unusual(self, judged: Judged, change: FloatArray) -> bool:
        """Whether any stack or channel stands out. It spares most hours the slower pursuit."""
        filter = judged.filter
        stacks = change @ filter.weights / (filter.information * judged.noise)
        allowed = STRAY_Z**2 * np.diag(filter.precision) * judged.channel_variance
        return bool(
            (stacks >= self._attribution.threshold).any()
            or ((filter.precision @ change) ** 2 > allowed).any()
        )

    def _judge(self, present: BoolArray) -> Judged:
        key = present.tobytes()
        if (judged := self._judged.get(key)) is None:
            if len(self._judged) >= 32:  # each holds channels × channels numbers
                self._judged.clear()
            whole = self._filter.without(~present, self._signal)
            judged = self._judged[key] = self._held_out.judge(whole, ~present)
        return judged
