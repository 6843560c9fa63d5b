"""Runs one channel's corrections forward in time: its fits in turn, then the step detector."""

from dataclasses import replace
from functools import cached_property
from hashlib import sha256

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.hours import Hours, format_hour
from zencho.observations.series.flags import Flag
from zencho.observations.series.hourly import AGE_TICKS, AgeArray, Series
from zencho.processors.checkpoints import Arrays, Checkpoints, carried
from zencho.processors.corrections import steps
from zencho.processors.corrections.differences import delay_windows
from zencho.processors.corrections.fit import Fit, Plan
from zencho.processors.corrections.fitting import WARM_UP_HOURS, fit_channel
from zencho.processors.corrections.rain import stores
from zencho.processors.corrections.tide import tidal_waves
from zencho.processors.corrections.weather import BLOCK_HOURS, Weather

OUTPUTS = ("value", "last", "step", "known")


class ChannelFilter:
    def __init__(
        self, plan: Plan, series: Series, weather: Weather, checkpoints: Checkpoints
    ) -> None:
        self.plan = plan
        self._series = series
        self._weather = weather
        self._checkpoints = checkpoints
        self._fits: dict[int, Fit] = {}
        self._first_span = plan.span()
        asked = (plan.fitted_terms, plan.references, plan.options.rain_model, plan.refit_hours)
        self._key = f"corrections/{plan.channel}/{self._first_span}/{asked}"

    def fit(self, number: int) -> Fit:
        """The fit in force from this one's turn on. If a refit fails, the one before it stands."""
        if number not in self._fits:
            start = number
            while start and self._checkpoints.get(self._key, self.plan.span(start).last) is None:
                start -= 1
            earlier = None
            for turn in range(start, number + 1):
                earlier = self._fits[turn] = self._remembered(self.plan.span(turn), earlier)
        return self._fits[number]

    def _remembered(self, span: Hours, earlier: Fit | None) -> Fit:
        def compute() -> Arrays:
            fit = fit_channel(self.plan, span, self._series, self._weather, earlier)
            if fit.problem and earlier and not earlier.problem:
                remark = f"The refit at {format_hour(span.last)} failed. {fit.problem}"
                fit = replace(earlier, refit_problem=remark)
            return fit.to_arrays()

        return Fit.from_arrays(self._checkpoints.remember(self._key, span.last, compute))

    def run(self, hours: Hours) -> Arrays:
        """`value`, `last`, `step`, `known` and `terms`: each fitted term, then the steps."""
        count = len(self.plan.fitted_terms)
        detector, changes = steps.initial_state()
        initial: Arrays = {
            "fit": np.array([-1]),
            "stores": np.zeros(3),
            "shift": np.zeros(count),
            "terms": np.full(count, np.nan),
            "detector": detector,
            "changes": changes,
        }
        key, start = self._run_key, self.plan.first_hour
        return carried(self._checkpoints, key, start, hours, initial, self._advance, BLOCK_HOURS)

    def outputs(self, hours: Hours) -> list[Arrays]:
        """`OUTPUTS` of `run`, in pieces. Each live hour looks back over the same finished blocks,
        so those are kept."""
        if not self._checkpoints.on_disk:
            return [self.run(hours)]
        key, pieces = f"{self._run_key}/outputs", []
        for first in range(hours.first // BLOCK_HOURS * BLOCK_HOURS, hours.last + 1, BLOCK_HOURS):
            block = Hours(first, first + BLOCK_HOURS - 1)
            part, kept = block.overlap(hours), self._checkpoints.get(key, block.last)
            if kept is None and block.last <= hours.last:
                whole = self.run(block)
                self._checkpoints.put(key, block.last, kept := {k: whole[k] for k in OUTPUTS})
            rows = block.rows(part)
            pieces.append({k: v[rows] for k, v in kept.items()} if kept else self.run(part))
        return pieces

    @cached_property
    def _run_key(self) -> str:
        # States within the first span rest on its fit, and so on later hours than their own.
        first_fit = self.fit(0).to_arrays()["json"].tobytes() if self.plan.fitted_terms else b""
        settings = self.plan.options.steps if "steps" in self.plan.options.remove else None
        return f"{self._key}/{settings}/{sha256(first_fit).hexdigest()[:16]}"

    def _advance(self, state: Arrays, block: Hours) -> Arrays:
        plan = self.plan
        terms = np.full((len(block), len(plan.fitted_terms)), np.nan)
        known, seam = np.full(len(block), not plan.fitted_terms), np.zeros(len(block), np.bool_)
        hourly = self._series.hourly([plan.channel], block)
        raw, flags, age = hourly.value[:, 0], hourly.flags[:, 0], hourly.age[:, 0]
        lead, first = hourly.last[:, 0] - raw, block.first
        while plan.fitted_terms and plan.first_hour <= first <= block.last:
            number = plan.number_at(first)
            last = plan.span(number + 1).last if plan.refit_hours else block.last
            piece = Hours(first, min(last, block.last))
            if not self.fit(number).problem:
                rows = block.rows(piece)
                terms[rows], seam[rows] = self._continued(state, number, piece, age[rows])
                if "tide" in plan.fitted_terms and age[rows].any():
                    later = _tide_to_last_sample(self.fit(number), piece, age[rows])
                    lead[rows] -= np.where(lead[rows] == 0, 0.0, later)  # 0: there is one sample
                known[rows] = piece.numbers >= self._first_span.last
            first = piece.last + 1

        samples = steps.Samples(
            value=raw - terms.sum(axis=1),
            lead=lead,
            step_hours=hourly.step_hours[:, 0],
            serviced=flags & int(Flag.MAINTENANCE) > 0,
            new_sensor=flags & int(Flag.NEW_SENSOR) > 0,
            seam=seam,
        )
        settings = plan.options.steps
        threshold = settings.threshold if "steps" in plan.options.remove else np.inf
        step, total = steps.remove_steps(
            samples, threshold, settings.min_size, state["detector"], state["changes"]
        )
        terms, value = np.column_stack([terms, total]), samples.value - total
        return {"value": value, "last": value + lead, "step": step, "known": known, "terms": terms}

    def _continued(
        self, state: Arrays, number: int, hours: Hours, age: AgeArray
    ) -> tuple[FloatArray, BoolArray]:
        """The terms under one fit, each shifted to go on from where the fit before left it."""
        fit = self.fit(number)
        if state["fit"][0] != number:
            state["fit"][0] = number
            before = Hours(hours.first - 1, hours.first - 1)
            state["stores"][:] = 0.0
            self._rain_term(fit, before.shifted(-1).back(WARM_UP_HOURS), state["stores"])
            then = self._series.hourly([self.plan.channel], before).age[:, 0]
            opening = self._terms(fit, before, then, state["stores"])[0][0]
            state["shift"][:] = np.nan_to_num(state["terms"] - opening)
        terms, missing, seam = self._terms(fit, hours, age, state["stores"])
        terms += state["shift"]
        state["terms"][:] = terms[-1]
        return np.where(missing, np.nan, terms), seam

    def _terms(
        self, fit: Fit, hours: Hours, age: AgeArray, filled: FloatArray
    ) -> tuple[FloatArray, BoolArray, BoolArray]:
        """Hours × terms, held through gaps; where those gaps are; and the references' seams."""
        names = self.plan.fitted_terms
        terms = np.zeros((len(hours), len(names)))
        missing, seam = np.zeros(terms.shape, np.bool_), np.zeros(len(hours), np.bool_)
        if "tide" in names:
            terms[:, 0] = _weighted(tidal_waves(hours, age), fit.tide)
        for (kind, chain), weights, centre in zip(
            self.plan.levels, fit.levels, fit.centres, strict=True
        ):
            reading = self._weather.reading(chain, delay_windows(kind, fit.step_hours), hours)
            terms[:, names.index(kind)] += _weighted(reading.columns, weights) - weights[0] * centre
            missing[:, names.index(kind)] |= reading.missing
            seam |= reading.seam
        if "rain" in names:
            column = names.index("rain")
            terms[:, column], missing[:, column] = self._rain_term(fit, hours, filled)
        return terms, missing, seam

    def _rain_term(
        self, fit: Fit, hours: Hours, filled: FloatArray
    ) -> tuple[FloatArray, BoolArray]:
        if not fit.rain_shape:
            return np.zeros(len(hours)), np.zeros(len(hours), np.bool_)
        rain = self._weather.rain(self.plan.references["rain"][0], hours)
        missing = np.isnan(rain)
        model, shape = self.plan.options.rain_model, np.array(fit.rain_shape)
        levels = stores(model, shape, np.where(missing, 0.0, rain), filled)
        return _weighted(levels, fit.rain_weights), missing


def _tide_to_last_sample(fit: Fit, hours: Hours, age: AgeArray) -> FloatArray:
    """How far the tide moves from each hour's mean time to its last sample.

    The samples are taken to reach one end of the hour or the other, as they do beside an outage.
    """
    last = np.maximum(2 * age.astype(np.int64) - AGE_TICKS, 0).astype(np.uint8)
    return _weighted(tidal_waves(hours, last) - tidal_waves(hours, age), fit.tide)


def _weighted(columns: FloatArray, weights: list[float]) -> FloatArray:
    # Unlike a matrix product, this rounds a row the same way however many rows there are.
    summed: FloatArray = np.einsum("ij,j->i", columns, np.array(weights))
    return summed
