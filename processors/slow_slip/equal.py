"""The published stack (Miyaoka and Yokota 2012; Tsuyuki et al. 2017, §3.5 and §5.2)."""

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.processors.slow_slip.changes import Change
from zencho.processors.slow_slip.noise import Quiet
from zencho.processors.slow_slip.templates import NEAR_KM, Source, Stacked, Templates

FEWEST_CHANNELS, MOST_CHANNELS = 12, 30
THRESHOLD_Z, THRESHOLD_FIT = 3.0, 0.7


def kept_channels(signal: FloatArray, shared: FloatArray, present: BoolArray) -> FloatArray:
    """Channels × templates: the polarity ±1 of each channel that the stack keeps, else 0.

    `signal` is the predicted change ÷ the noise, and `shared` is the noise correlation. Channels
    are added in order of signal, and the count with the best signal ÷ the sum's noise is kept.
    """
    strength = np.where(present[:, None], np.abs(signal), -1).T
    most = min(MOST_CHANNELS, int(present.sum()))
    order = np.argsort(-strength, axis=1, kind="stable")[:, :most]
    ranked = np.take_along_axis(signal.T, order, axis=1)
    signs = np.sign(ranked)
    pairs = np.tril(shared[order[:, :, None], order[:, None, :]], -1)
    variance = np.cumsum(1 + 2 * signs * np.einsum("tij,tj->ti", pairs, signs), axis=1)
    ratio = np.cumsum(np.abs(ranked), axis=1) / np.sqrt(np.maximum(variance, 1e-12))
    ratio[:, : min(FEWEST_CHANNELS, most) - 1] = -1
    polarity = np.zeros(strength.shape)
    np.put_along_axis(polarity, order, signs * (np.arange(most) <= ratio.argmax(1)[:, None]), 1)
    return polarity.T


class Regression:
    """Observed against predicted changes, through the origin, over each template's channels."""

    def __init__(self, signal: FloatArray, polarity: FloatArray) -> None:
        self._kept = np.abs(polarity)
        self._signal = signal * self._kept
        self._squares = self._signal**2

    def __call__(self, change: FloatArray, present: BoolArray) -> tuple[FloatArray, FloatArray]:
        """The slope, and R₇² = Σŷ² / Σy². `change` is 0 where it is not `present`."""
        products = change @ self._signal
        with np.errstate(invalid="ignore", divide="ignore"):
            slope = products / (present.astype(float) @ self._squares)
            return slope, slope * products / (change**2 @ self._kept)


class EqualStack:
    """One day's choice of channels. `drift` is each one's trend over the lag."""

    def __init__(self, templates: Templates, quiet: Quiet, drift: FloatArray) -> None:
        self.quiet = quiet
        self._templates, self._drift = templates, drift
        self._signal = templates.signal[quiet.columns] / quiet.scatter[:, None]
        self._shared = quiet.correlation
        self._chosen: dict[bytes, tuple[FloatArray, FloatArray, FloatArray, Regression]] = {}

    def noise(self, present: BoolArray) -> FloatArray:
        """The moment at which z = 1, with these of `quiet`'s channels."""
        return self._choice(present)[2]

    def read(self, changes: Change) -> Stacked:
        """Stacks one hour's changes of the network, of which one of `quiet`'s must be known."""
        change = (changes.values[self.quiet.columns] - self._drift) / self.quiet.scatter
        present = np.isfinite(change)
        change[~present] = 0
        polarity, scatter, noise, regression = self._choice(present)
        z = change @ polarity / scatter
        moment, fit = regression(change, present)
        detected = (z >= THRESHOLD_Z) & (fit >= THRESHOLD_FIT) & (moment > 0)
        sources = []
        while detected.any():
            best = int(np.argmax(np.where(detected, fit, 0)))
            near = detected & (self._templates.distance_km(best) <= 2 * NEAR_KM)
            sources.append(Source(best, moment[best], near))
            detected = detected & ~near
        return Stacked(moment, z, fit, noise, fit * np.sign(z), THRESHOLD_Z, sources)

    def _choice(self, present: BoolArray) -> tuple[FloatArray, FloatArray, FloatArray, Regression]:
        key = present.tobytes()
        if key not in self._chosen:
            polarity = kept_channels(self._signal, self._shared, present)
            variance = np.einsum("ct,ct->t", polarity, self._shared @ polarity)
            scatter = np.sqrt(np.where(variance > 0, variance, np.nan))
            noise = scatter / np.einsum("ct,ct->t", polarity, self._signal)
            self._chosen[key] = polarity, scatter, noise, Regression(self._signal, polarity)
        return self._chosen[key]
