"""Runs a group of channels' corrections forward in time: the fits in turn, then the step detector.

A channel's values do not depend on its group, which only shares the reading and the checkpoints.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from hashlib import sha256

import numpy as np

from zencho.core.arrays import Arrays, BoolArray, FloatArray, IntArray
from zencho.core.hours import Hours
from zencho.observations.series.flags import Flag
from zencho.observations.series.hourly import AgeArray, Series
from zencho.processors.checkpoints import Checkpoints, KeptBlocks, carried
from zencho.processors.corrections import steps
from zencho.processors.corrections.differences import delay_windows
from zencho.processors.corrections.fit import FITTED_TERMS, Plan
from zencho.processors.corrections.fitting import WARM_UP_HOURS, Fits
from zencho.processors.corrections.rain import stores
from zencho.processors.corrections.terms import Models, add_terms
from zencho.processors.corrections.tide import tidal_waves
from zencho.processors.corrections.weather import BLOCK_HOURS, LONGEST_DELAY_HOURS, Weather

_NEVER = 2**40
"""The hours between the refits of a channel that has none."""


class GroupFilter:
    """Corrects the channels of these plans. It holds up to `kept_hours` of `outputs` in memory."""

    def __init__(
        self, plans: Sequence[Plan], series: Series, checkpoints: Checkpoints, kept_hours: int
    ) -> None:
        self.channels = [plan.channel for plan in plans]
        self.start = min(plan.first_hour for plan in plans)
        self._plans, self._series, self._checkpoints = plans, series, checkpoints
        chains = [chain for plan in plans for _, chain in plan.levels]
        self._weather = Weather(series, checkpoints, tuple(dict.fromkeys(chains)))
        self.fits = {plan.channel: Fits(plan, series, self._weather, checkpoints) for plan in plans}
        self._gauges = tuple(dict.fromkeys(plan.gauges for plan in plans if plan.gauges))
        self._has_terms = np.array([bool(plan.fitted_terms) for plan in plans])
        self._first_hour, self._first_fit_end, self._refit_hours = np.array(
            [(plan.first_hour, plan.first_span.last, plan.refit_hours or _NEVER) for plan in plans]
        ).T
        self._limits = np.array([plan.step_limits for plan in plans])
        self._key = self._make_key()
        kept_blocks = max(2, kept_hours // BLOCK_HOURS)
        self.outputs = KeptBlocks(checkpoints, self._key, self.run, BLOCK_HOURS, kept_blocks)

    def run(self, hours: Hours, *, with_terms: bool = False) -> Arrays:
        """`value`, `last`, `step` and `known`, as hours × channels.

        `with_terms` adds each of `FITTED_TERMS`, and `steps`.
        """
        count, most_levels = len(self._plans), max(len(plan.levels) for plan in self._plans)
        initial = Models.blank(count, most_levels) | steps.initial_state(count)
        initial["fit"] = np.full(count, -1)
        advance = partial(self._advance, with_terms=with_terms)
        return carried(
            self._checkpoints, self._key, self.start, hours, initial, advance, BLOCK_HOURS
        )

    def _make_key(self) -> str:
        """Names the method and the first fits, which rest on later hours than early states do."""

        def digest_first_fits() -> Arrays:
            fitted = [fits for fits in self.fits.values() if fits.plan.fitted_terms]
            text = repr([replace(fits[0], table=[]) for fits in fitted]).encode()
            return {"digest": np.frombuffer(sha256(text).digest(), np.uint8)}

        method = [fits.key for fits in self.fits.values()], self._limits.tolist()
        key = f"corrections/{sha256(repr(method).encode()).hexdigest()}"
        until = int(self._first_fit_end[self._has_terms].max(initial=self.start))
        digest = self._checkpoints.remember(key, until, digest_first_fits)["digest"]
        return f"{key}/{digest.tobytes().hex()}"

    def _advance(self, state: Arrays, block: Hours, *, with_terms: bool) -> Arrays:
        hourly = self._series.hourly(self.channels, block.back(1))
        age, hourly = hourly.age, hourly[1:]
        lead = hourly.last - hourly.value
        terms, seam, known = self._fitted_terms(state, block, age, lead)
        value = hourly.value - terms.sum(axis=0).T
        step, total = steps.remove_steps(
            value,
            lead,
            hourly.step_hours,
            hourly.flags & int(Flag.MAINTENANCE) > 0,
            hourly.flags & int(Flag.NEW_SENSOR) > 0,
            seam,
            self._limits,
            state["detector"].view(steps.STATE)[:, 0],
            state["changes"],
        )
        value -= total
        outputs: Arrays = {"value": value, "last": value + lead, "step": step, "known": known}
        if with_terms:
            outputs |= zip((*FITTED_TERMS, "steps"), (*terms.mT, total), strict=True)
        return outputs

    def _fitted_terms(
        self, state: Arrays, block: Hours, age: AgeArray, lead: FloatArray
    ) -> tuple[FloatArray, BoolArray, BoolArray]:
        """Terms × channels × hours; and the references' seams and `known`, as hours × channels.

        `age` begins an hour before the block. The tide is taken out of `lead` in place.
        """
        terms = np.zeros((len(FITTED_TERMS), len(self._plans), len(block)))
        terms[:, self._has_terms] = np.nan
        seam, known = np.zeros(lead.shape, np.bool_), np.tile(~self._has_terms, (len(block), 1))
        first = np.where(self._has_terms, np.maximum(self._first_hour, block.first), block.last + 1)
        if first.min() > block.last:
            return terms, seam, known
        # Trailing means start from the same hour in any group, so that they round alike.
        reach = block.back(block.first % BLOCK_HOURS + 1 + LONGEST_DELAY_HOURS)
        references = self._weather.spliced(reach)
        waves, rain = tidal_waves(block.back(1)), self._weather.rain(self._gauges, block.back(1))
        models = Models(*(state[name] for name in Models._fields))
        while (running := first <= block.last).any():
            number = np.maximum(0, (first - 1 - self._first_fit_end) // self._refit_hours)
            opening = running & (state["fit"] != number)
            for column in np.flatnonzero(opening).tolist():
                state["fit"][column] = number[column]
                self._take_up(models, column, int(number[column]), int(first[column]))
            turn = self._first_fit_end + (number + 1) * self._refit_hours + 1
            stop = np.where(running, np.minimum(turn, block.last + 1), first)
            rows: IntArray = np.column_stack([first, stop]) - block.first
            add_terms(models, rows, opening, waves, age, references, rain, terms, seam, lead, known)
            first = stop
        known &= (block.numbers[:, None] >= self._first_fit_end) | ~self._has_terms
        return terms, seam, known

    def _take_up(self, models: Models, column: int, number: int, hour: int) -> None:
        """Puts the channel's fit of this number in force, to correct from `hour` on."""
        plan = self._plans[column]
        fit = self.fits[plan.channel][number]
        models.usable[column] = not fit.problem
        if fit.problem:
            return
        models.tide[column] = fit.tide
        models.windows[column] = models.weights[column] = 0
        for place, (kind, chain) in enumerate(plan.levels):
            windows = delay_windows(kind, fit.step_hours)
            source = self._weather.chains.index(chain), FITTED_TERMS.index(kind)
            models.sources[column, place] = source
            models.windows[column, place, : len(windows)] = windows
            models.weights[column, place, : len(windows) + 1] = fit.levels[place]
            models.centres[column, place] = fit.centres[place]
        if plan.gauges:
            model, shape = plan.options.rain_model, np.array(fit.rain_shape)
            models.gauges[column] = self._gauges.index(plan.gauges)
            models.tank[column], models.shape[column, : len(shape)] = model == "tank", shape
            models.rain_weights[column], models.stores[column] = fit.rain_weights, 0.0
            # `add_terms` goes through the hour before, to see where the new terms would have been.
            past = Hours(hour - 2, hour - 2).back(WARM_UP_HOURS)
            rain = self._weather.rain((plan.gauges,), past)[0]
            stores(model, shape, rain, models.stores[column])
