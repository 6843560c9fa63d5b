"""Corrected hourly values, for any channels over any hours."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.errors import ZenchoError
from zencho.core.hours import Hours, format_hour
from zencho.observations.channels import Channel
from zencho.observations.series.hourly import Hourly, Series
from zencho.processors.checkpoints import Arrays, Checkpoints
from zencho.processors.corrections.fit import Fit, Plan
from zencho.processors.corrections.options import (
    REFERENCE_KINDS,
    Correction,
    ReferenceKind,
    Term,
    correction_for,
)
from zencho.processors.corrections.references import Chain, choose_references

if TYPE_CHECKING:
    from zencho.processors.corrections.channel import ChannelFilter
    from zencho.processors.corrections.weather import Weather

_KEPT_VALUES = 10_000_000
"""Several processors ask for much the same hours, so up to this many channel-hours are kept."""


@dataclass(frozen=True)
class Corrected:
    """Arrays of hours × channels."""

    raw: FloatArray
    value: FloatArray
    """`raw` less every term. NaN where a term is unknown; `raw` itself if there are no terms."""
    last: FloatArray
    """The hour's last sample, less the same terms. Its tide is that of its own time."""
    step: FloatArray
    """The offset or spike removed at this hour, 0 if none, and NaN where `value` is. It comes again
    with the other sign when a spike ends, or when a jump turns out to begin a run."""
    known: BoolArray
    """False until the fit span has ended. `value` is given within the span too, for later windows
    to reach into, but a parameter must be unknown at those hours."""
    hourly: Hourly


class Corrector:
    def __init__(
        self,
        series: Series,
        channels: Sequence[Channel],
        corrections: Sequence[Correction],
        checkpoints: Checkpoints,
    ) -> None:
        self.series = series
        self.channels = {channel.id: channel for channel in channels}
        self._corrections = corrections
        self._checkpoints = checkpoints
        self._chosen: dict[tuple[str, ReferenceKind], tuple[Chain, ...]] = {}
        self._by_site: dict[object, tuple[Chain, ...]] = {}
        self._filters: dict[str, ChannelFilter] = {}
        self._kept: dict[str, tuple[Hours, Arrays]] = {}

    def corrected(self, channel_ids: Sequence[str], hours: Hours) -> Corrected:
        hourly = self.series.hourly(channel_ids, hours)
        raw = hourly.value
        value, step, known = raw.copy(), raw - raw, np.ones(raw.shape, np.bool_)
        last = hourly.last.copy()
        for column, name in enumerate(channel_ids):
            if (options := self.correction(name)) is None:
                continue
            if runner := self._runner(name, hours):
                found = self._outputs(runner, hours)
                value[:, column], step[:, column] = found["value"], found["step"]
                last[:, column], known[:, column] = found["last"], found["known"]
            else:
                value[:, column] = last[:, column] = step[:, column] = np.nan
                known[:, column] = set(options.remove) == {"steps"}
        return Corrected(raw, value, last, step, known, hourly)

    def reference(self, channel_id: str, kind: ReferenceKind) -> Chain:
        """The named, else the nearest, channel of this kind, then its backups. It may be empty."""
        return next(iter(self._chains(channel_id, kind)), ())

    def correction(self, channel_id: str) -> Correction | None:
        """The entries for this channel, merged. None if nothing is to be removed from it."""
        channel = self.channels.get(channel_id)
        options = correction_for(channel, self._corrections) if channel else None
        return options if options and options.remove else None

    def plan(self, channel_id: str) -> Plan | None:
        """None if nothing is to be removed from the channel, or if it has no data."""
        options, first = self.correction(channel_id), self.series.first_hour(channel_id)
        if options is None or first is None:
            return None
        kinds = [kind for kind in REFERENCE_KINDS if kind in options.remove]
        references = {kind: self._chains(channel_id, kind) for kind in kinds}
        for kind, chains in references.items():
            if not chains:
                raise ZenchoError(
                    f"There is no {kind} channel to correct {channel_id} with. "
                    f'Add one to the channel table, or take {kind} out of "remove".'
                )
        return Plan(channel_id, first, options, references)

    def fits(self, channel_id: str, hours: Hours) -> list[Fit]:
        """The fits that correct these hours, in order."""
        runner = self._runner(channel_id, hours)
        if runner is None or not runner.plan.fitted_terms:
            return []
        first, last = (runner.plan.number_at(hour) for hour in (hours.first, hours.last))
        return [runner.fit(number) for number in range(first, last + 1)]

    def terms(self, channel_id: str, hours: Hours) -> dict[Term, FloatArray]:
        """What is removed, term by term. Together they are `raw` less `value`."""
        runner = self._runner(channel_id, hours)
        if runner is None:
            return {}
        names: tuple[Term, ...] = (*runner.plan.fitted_terms, "steps")
        terms = dict(zip(names, runner.run(hours)["terms"].T, strict=True))
        if "steps" not in runner.plan.options.remove and not terms["steps"].any():
            del terms["steps"]
        return terms

    def note(self, channel_id: str, hour: int) -> str:
        """Why the corrected value is unknown at this hour, if the corrections are the cause."""
        plan, hours = self.plan(channel_id), Hours(hour, hour)
        if plan is None or not plan.fitted_terms or hour < plan.first_hour:
            return ""
        if hour < (end := plan.span().last):
            return f"The corrections are unknown until their fit span ends, at {format_hour(end)}."
        if problem := self.fits(channel_id, hours)[0].problem:
            return f"The corrections could not be fitted. {problem}"
        terms = self.terms(channel_id, hours)
        return " ".join(
            f"There is no {kind} from {' or '.join(sum(chains, ()))} to correct with."
            for kind, chains in plan.references.items()
            if np.isnan(terms[kind][0])
        )

    def _chains(self, channel_id: str, kind: ReferenceKind) -> tuple[Chain, ...]:
        if (channel_id, kind) not in self._chosen:
            channel = self.channels[channel_id]
            options = correction_for(channel, self._corrections)
            named = getattr(options.references, kind) if options else ()
            # Ranking a network by distance is slow, and a station's sensors share the answer.
            itself = channel_id if channel.kind == kind else None
            site = channel.station, channel.latitude, channel.longitude, kind, tuple(named), itself
            if site not in self._by_site:
                self._by_site[site] = choose_references(channel, self._of_kind[kind], named)
            self._chosen[channel_id, kind] = self._by_site[site]
        return self._chosen[channel_id, kind]

    @cached_property
    def _of_kind(self) -> dict[ReferenceKind, list[Channel]]:
        channels = self.channels.values()
        return {kind: [each for each in channels if each.kind == kind] for kind in REFERENCE_KINDS}

    @cached_property
    def _weather(self) -> "Weather":
        from zencho.processors.corrections.weather import Weather

        return Weather(self.series, self._checkpoints)

    @cached_property
    def _data_span(self) -> Hours | None:
        return self.series.span

    def _runner(self, channel_id: str, hours: Hours) -> "ChannelFilter | None":
        """None if there is nothing to run: no correction, no data, or a fit span yet to end."""
        if channel_id not in self._filters:
            if (plan := self.plan(channel_id)) is None:
                return None
            from zencho.processors.corrections.channel import ChannelFilter

            self._filters[channel_id] = ChannelFilter(
                plan, self.series, self._weather, self._checkpoints
            )
        runner = self._filters[channel_id]
        reached = max(hours.last, (self._data_span or hours).last)
        waiting = runner.plan.fitted_terms and reached < runner.plan.span().last
        return None if waiting or not len(hours) else runner

    def _outputs(self, runner: "ChannelFilter", hours: Hours) -> Arrays:
        """Runs the filter over those of the hours that it has not just been run over."""

        def run(part: Hours) -> list[Arrays]:
            return runner.outputs(part) if len(part) else []

        held, kept = self._kept.get(runner.plan.channel, (Hours(0, -1), {}))
        if len(held.overlap(hours)):
            head, tail = Hours(hours.first, held.first - 1), Hours(held.last + 1, hours.last)
            pieces = [*run(head), kept, *run(tail)]
            held = Hours(min(held.first, hours.first), max(held.last, hours.last))
        else:
            pieces, held = run(hours), hours
        kept = {
            name: np.concatenate([piece[name] for piece in pieces])
            for name in ("value", "last", "step", "known")
        }
        if len(held) * len(self._filters) <= _KEPT_VALUES:
            self._kept[runner.plan.channel] = held, kept
        else:
            self._kept.pop(runner.plan.channel, None)
        return {name: values[held.rows(hours)] for name, values in kept.items()}
