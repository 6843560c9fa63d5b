"""Corrected hourly values, for any channels over any hours."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, selector
from zencho.core.errors import ZenchoError
from zencho.core.hours import Hours
from zencho.core.sentences import Paragraph, Sentence
from zencho.observations.channels import Channel
from zencho.observations.series.hourly import Hourly, Series
from zencho.processors.checkpoints import Checkpoints
from zencho.processors.corrections.fit import Fit, Plan
from zencho.processors.corrections.options import (
    KIND_WORDS,
    REFERENCE_KINDS,
    Correction,
    ReferenceKind,
    Term,
    correction_for,
)
from zencho.processors.corrections.references import Chain, choose_references
from zencho.processors.notes import AtHour

if TYPE_CHECKING:
    from zencho.processors.corrections.filter import GroupFilter

GROUP_CHANNELS = 64
"""This many are filtered together, and share their checkpoints."""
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
    """Applies a project's `corrections`. It fits and filters a channel when first asked for it."""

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
        self._chosen = _chosen_references(tuple(channels))
        self._plans: dict[str, Plan | None] = {}
        self._groups: dict[str, tuple[str, ...]] = {}
        self._filters: dict[tuple[str, ...], GroupFilter] = {}
        # A report asks for the terms of one channel after another.
        self._group_terms = lru_cache(1)(lambda group, hours: group.run(hours, with_terms=True))

    def corrected(self, channel_ids: Sequence[str], hours: Hours) -> Corrected:
        """These channels over any hours. One that has no corrections is given as it is."""
        hourly = self.series.hourly(channel_ids, hours)
        raw = hourly.value
        wanted = {at: name for at, name in enumerate(channel_ids) if name in self._options}
        unknown = np.where([at in wanted for at in range(len(channel_ids))], np.nan, 1.0)
        known = np.ones(raw.shape, np.bool_)
        fitted = [at for at, name in wanted.items() if {*self._options[name].remove} != {"steps"}]
        known[:, fitted] = False
        value, last = raw * unknown, hourly.last * unknown
        result = Corrected(raw, value, last, value - value, known, hourly)
        for group in self._filters_of(list(wanted.values()), hours):
            places = {name: place for place, name in enumerate(group.channels)}
            columns = [at for at, name in wanted.items() if name in places]
            into, out_of = selector(columns), selector([places[wanted[at]] for at in columns])
            since_start = hours.overlap(Hours(group.start, hours.last))
            for part, outputs in group.outputs.pieces(since_start):
                for field, values in outputs.items():
                    getattr(result, field)[hours.rows(part), into] = values[:, out_of]
        return result

    def reference(self, channel_id: str, kind: ReferenceKind) -> Chain:
        """The named, else the nearest, channel of this kind, then its backups. It may be empty."""
        return next(iter(self._chains(channel_id, kind)), ())

    def correction(self, channel_id: str) -> Correction | None:
        """The entries for this channel, merged. None if nothing is to be removed from it."""
        return self._options.get(channel_id)

    def plan(self, channel_id: str) -> Plan | None:
        """The channel's plan. None if nothing is to be removed from it, or if it has no data."""
        if channel_id not in self._plans:
            self._plans[channel_id] = self._plan(channel_id)
        return self._plans[channel_id]

    def _plan(self, channel_id: str) -> Plan | None:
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
        if not ((plan := self._ready_plan(channel_id, hours)) and plan.fitted_terms):
            return []
        [group] = self._filters_of([channel_id], hours)
        first, last = plan.number_at(hours.first), plan.number_at(hours.last)
        return [group.fits[channel_id][number] for number in range(first, last + 1)]

    def terms(self, channel_id: str, hours: Hours) -> dict[Term, FloatArray]:
        """What is removed, term by term. Together they are `raw` less `value`."""
        if not (plan := self._ready_plan(channel_id, hours)):
            return {}
        [group] = self._filters_of([channel_id], hours)
        outputs, column = self._group_terms(group, hours), group.channels.index(channel_id)
        names: tuple[Term, ...] = (*plan.fitted_terms, "steps")
        terms = {term: outputs[term][:, column].copy() for term in names}
        if "steps" not in plan.options.remove and not terms["steps"].any():
            del terms["steps"]
        return terms

    def note(self, channel_id: str, hour: int) -> str:
        """Why the corrected value is unknown at this hour, if the corrections are the cause."""
        plan, now = self.plan(channel_id), Hours(hour, hour)
        if plan is None or not plan.fitted_terms or hour < plan.first_hour:
            return ""
        if hour < (end := plan.first_span.last):
            return Sentence(
                "The corrections are unknown until their fit span ends, at {time}.",
                time=AtHour(end),
            )
        [group] = self._filters_of([channel_id], now)
        if problem := group.fits[channel_id].problem(plan.number_at(hour)):
            return Paragraph([Sentence("The corrections could not be fitted."), problem])
        terms = self.terms(channel_id, now)
        return Paragraph(
            Sentence(
                "There is no {kind} from {channels} to correct with.",
                kind=KIND_WORDS[kind],
                channels=" or ".join(sum(chains, ())),
            )
            for kind, chains in plan.references.items()
            if np.isnan(terms[kind][0])
        )

    @cached_property
    def _entries(self) -> dict[str, Correction | None]:
        return {
            name: correction_for(channel, self._corrections)
            for name, channel in self.channels.items()
        }

    @cached_property
    def _options(self) -> dict[str, Correction]:
        """The merged entries of the channels that have something to remove."""
        return {name: entry for name, entry in self._entries.items() if entry and entry.remove}

    @cached_property
    def _data_span(self) -> Hours | None:
        return self.series.span

    def _chains(self, channel_id: str, kind: ReferenceKind) -> tuple[Chain, ...]:
        channel, entry = self.channels[channel_id], self._entries[channel_id]
        named = getattr(entry.references, kind) if entry else ()
        itself = channel_id if channel.kind == kind else None
        site = channel.station, channel.latitude, channel.longitude, kind, tuple(named), itself
        if site not in self._chosen:
            candidates = [other for other in self.channels.values() if other.kind == kind]
            self._chosen[site] = choose_references(channel, candidates, named)
        return self._chosen[site]

    def _filters_of(self, channel_ids: Sequence[str], hours: Hours) -> "list[GroupFilter]":
        """The filters that hold these corrected channels, but for those with nothing to run."""
        # Checkpoints on disk must serve whoever asks next, so there the groups are always the same.
        asked = self._options if self._checkpoints.on_disk else dict.fromkeys(channel_ids)
        loose = [name for name in asked if name not in self._groups]
        for first in range(0, len(loose), GROUP_CHANNELS):
            members = tuple(loose[first : first + GROUP_CHANNELS])
            self._groups |= dict.fromkeys(members, members)
        ready = [name for name in channel_ids if self._ready_plan(name, hours)]
        groups = dict.fromkeys(self._groups[name] for name in ready)
        return [
            self._filter([plan for name in group if (plan := self._ready_plan(name, hours))])
            for group in groups
        ]

    def _ready_plan(self, channel_id: str, hours: Hours) -> Plan | None:
        """The plan, unless there is nothing to run: no data or hours, or an unfinished fit span."""
        plan, reached = self.plan(channel_id), max(hours.last, (self._data_span or hours).last)
        waiting = plan and plan.fitted_terms and reached < plan.first_span.last
        return None if waiting or not hours else plan

    def _filter(self, plans: list[Plan]) -> "GroupFilter":
        if (members := tuple(plan.channel for plan in plans)) not in self._filters:
            from zencho.processors.corrections.filter import GroupFilter

            kept_hours = _KEPT_VALUES // len(self._options)
            self._filters[members] = GroupFilter(plans, self.series, self._checkpoints, kept_hours)
        return self._filters[members]


@lru_cache(maxsize=2)
def _chosen_references(channels: tuple[Channel, ...]) -> dict[object, tuple[Chain, ...]]:
    """A place to keep the chains chosen from this table, since ranking it by distance is slow."""
    return {}
