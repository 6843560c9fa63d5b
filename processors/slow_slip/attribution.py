"""Which slips, and which faulty channels, account for one hour's changes [ours].

Changes here are divided by their noise. A gain is the fall in χ², twice the log of a likelihood
ratio.
"""

from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.processors.slow_slip.faults import magnitude
from zencho.processors.slow_slip.matched import Judged
from zencho.processors.slow_slip.templates import NEAR_KM, Source, Templates

STRAY_Z = 4.5
"""A channel this far from what the others lead one to expect has to be accounted for."""
MOST_SLIPS = 3
CLEARLY = 4.0
"""The lead in gain that makes one account clearly likelier than another: odds of 7 to 1."""
MODEL_ERROR = 0.5
"""How far a real slip's changes may be from the nearest template's, as a share of them."""
_MISFIT_CHANNELS = 40
_SHARING_KM = 30.0
_MOST_UNEXPLAINED = 0.35
_FAR_ABOVE_NOISE = 500.0
"""The χ² at which half of that share may go unexplained."""
_RARITY = 2 * np.log(10)
"""Slips of one more unit of magnitude are ten times rarer."""


@dataclass(frozen=True)
class Attribution:
    signal: FloatArray
    """Channels × templates."""
    stations: IntArray
    covariance: FloatArray
    templates: Templates
    threshold: float

    def pursue(
        self, judged: Judged, change: FloatArray, abrupt: BoolArray
    ) -> tuple[list[int], list[int]]:
        """The templates, and the stray channels, that each explain a significant part of `change`.

        Orthogonal matching pursuit, in which a change in one channel alone competes with the
        templates. It gets the benefit of the doubt if it is `abrupt`, and the templates do if it is
        not. What an earlier slip leaves must exceed that slip's model error.
        """
        count = self.signal.shape[1]
        diagonal = np.diag(judged.filter.precision)
        weights = np.hstack([judged.filter.weights, judged.filter.precision])
        information = np.concatenate([judged.filter.information, diagonal])
        least = 1e-6 * information
        variance = np.concatenate([judged.stack_variance, judged.channel_variance])
        is_slip = np.arange(len(variance)) < count
        needed = np.where(is_slip, self.threshold, STRAY_Z)
        prior = np.concatenate([np.zeros(count), np.where(abrupt, 2 * CLEARLY, -CLEARLY)])
        doubt = np.zeros(len(change))
        slips: list[int] = []
        strays: list[int] = []
        while len(slips) < MOST_SLIPS:
            information = np.where(information > least, information, np.nan)
            stack, error = change @ weights, doubt @ weights**2 if slips else 0.0
            z = np.where(is_slip, stack, np.abs(stack)) / np.sqrt(information * variance + error)
            gain = stack**2 / (information * judged.scale) + prior
            if not (z >= needed).any():
                break
            best = int(np.argmax(np.where((z >= needed) | (~is_slip & (z > 3)), gain, -np.inf)))
            if is_slip[best]:
                slips.append(best)
                predicted = self.signal[:, best] * stack[best] / information[best]
                doubt += MODEL_ERROR**2 * self._station_mean(predicted**2)
            elif len(strays) < min(max(2, len(change) // 8), int(np.count_nonzero(diagonal)) - 1):
                strays.append(best - count)
            else:
                break
            unit = weights[:, best] / np.sqrt(information[best])
            overlap = np.concatenate([unit @ self.signal, unit])
            weights -= np.outer(unit, overlap)
            information -= overlap**2
        return slips, strays

    def sources(
        self, judged: Judged, change: FloatArray, abrupt: BoolArray, slips: list[int]
    ) -> list[Source]:
        """Those of the `slips` that fit, each with the templates that are not clearly worse."""
        weights, information = judged.filter.weights, judged.filter.information
        shapes, stacks = self.signal[:, slips], weights[:, slips].T
        moments = np.linalg.lstsq(stacks @ shapes, stacks @ change)[0]
        residual = change - shapes @ moments
        sources = []
        for slip, share in zip(slips, moments, strict=True):
            part = residual + share * self.signal[:, slip]
            moment = part @ weights / information
            gain = moment**2 * information / judged.scale
            merit = np.nan_to_num(gain - _RARITY * magnitude(moment), nan=-np.inf)
            best = int(merit.argmax())
            near = self.templates.distance_km(best) <= NEAR_KM
            slack = CLEARLY + near * MODEL_ERROR**2 * gain[best]
            detected = (moment >= self.threshold * judged.noise) & (merit >= merit[best] - slack)
            if not detected.any():
                continue
            best = int(np.argmax(np.where(detected, merit, -np.inf)))
            fits = self._fits(judged, change, best, slips)
            if fits and self._corroborated(judged, best, part, abrupt, moment[best]):
                sources.append(Source(best, moment[best], detected))
        return sources

    def _fits(self, judged: Judged, change: FloatArray, template: int, slips: list[int]) -> bool:
        """Whether noise and model error explain the misfit, at the stations around a template.

        A real slip lies between the cells or over several, so the neighbours of the `slips` may
        share it. Changes that stand far above the noise are allowed the most model error, since
        to miss a large slip is the worse mistake.
        """
        from scipy.optimize import nnls

        present = np.flatnonzero(np.diag(judged.filter.precision))
        strength = self._station_mean(self.signal[:, template] ** 2)[present]
        rows = present[np.argsort(-strength, kind="stable")[:_MISFIT_CHANNELS]]
        scale = max(judged.scale, float(np.median(judged.channel_variance[rows])))
        root = np.linalg.cholesky(scale * self.covariance[np.ix_(rows, rows)])
        near = np.any([self.templates.distance_km(slip) <= _SHARING_KM for slip in slips], axis=0)
        shapes = np.linalg.solve(root, self.signal[rows][:, near])
        observed = np.linalg.solve(root, change[rows])
        misfit = nnls(shapes / np.abs(shapes).max(), observed, maxiter=10_000)[1] ** 2
        size = observed @ observed
        error = _MOST_UNEXPLAINED * size**2 / (size + _FAR_ABOVE_NOISE)
        return bool(misfit <= len(rows) + 3 * np.sqrt(2 * len(rows)) + error)

    def _corroborated(
        self, judged: Judged, template: int, part: FloatArray, abrupt: BoolArray, moment: float
    ) -> bool:
        """Whether the rest of the network sees its part, without the most influential station.

        It is enough that they do not contradict it, unless that station jumped.
        """
        precision, weights = judged.filter.precision, judged.filter.weights[:, template]
        strongest = np.bincount(self.stations, weights * self.signal[:, template]).argmax()
        at_strongest = (self.stations == strongest) & (np.diag(precision) > 0)
        others = (
            weights
            - np.linalg.solve(precision[at_strongest][:, at_strongest], weights[at_strongest])
            @ precision[at_strongest]
        )
        information = others @ self.signal[:, template]
        if information <= 1e-9 * judged.filter.information[template]:
            return False
        scatter = np.sqrt(information * judged.scale)
        needed = min(0.5 * moment * information / scatter - 1.5, self.threshold)
        if np.average(abrupt[at_strongest], weights=part[at_strongest] ** 2 + 1e-9) > 0.5:
            needed = max(needed, 3.0)
        return bool(others @ part / scatter >= needed)

    def _station_mean(self, values: FloatArray) -> FloatArray:
        totals, counts = np.bincount(self.stations, values), np.bincount(self.stations)
        return totals[self.stations] / counts[self.stations]
