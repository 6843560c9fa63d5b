"""What data were missing over some hours: from the catalogue, from channels and so from rules."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cache, partial

import numpy as np

from zencho.core.hours import Hours, format_instant
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.explanation.parts import Clause, action_of
from zencho.engine.explanation.verdict import Explainer
from zencho.engine.language.functions import REDUCERS
from zencho.engine.language.syntax import Outcome
from zencho.engine.results.tracks import Track
from zencho.observations.series.flags import Flag
from zencho.observations.series.health import Health
from zencho.observations.series.hourly import STANDING_HOURS, standing
from zencho.processors.inputs import Inputs
from zencho.processors.seismicity.silence import silent_spans
from zencho.reports.i18n.language import Language
from zencho.reports.records import Interval, Named, Recorder

_MOST_REASONS = 2
_SUSPECT = int(Flag.MAINTENANCE | Flag.STUCK | Flag.CONFLICT | Flag.DOUBTFUL)


@dataclass(frozen=True)
class RuleGap:
    rule: Named
    unknown_hours: int
    stale_hours: int
    """The unknown hours in which it stayed firing."""
    reason: str
    no_instrument: bool
    """The region has no channel or cell of the kind that it needs."""


@dataclass(frozen=True)
class ChannelGap:
    channel: str
    missing_hours: int
    """Hours with no usable sample. A slow channel's sample stands until the next is overdue."""
    flagged_hours: int
    health: dict[str, float]
    """What was found in reading all of its files, whatever the hours."""


@dataclass(frozen=True)
class Gaps:
    hours: int
    catalog: list[Interval]
    channels: list[ChannelGap]

    def sentences(self, _: Language) -> Iterator[str]:
        """Yields what a summary says of them."""
        if self.catalog:
            yield _("The catalogue was silent for some of the time.")
        if count := sum(gap.missing_hours > 0 for gap in self.channels):
            yield _("{count} had gaps.", count=_.counted(count, "channel"))


def find_gaps(
    inputs: Inputs, regions: Sequence[str], channels: Sequence[str], hours: Hours
) -> Gaps:
    watched = regions if inputs.catalog_sources else ()
    silent = {span for region in watched for span in silent_spans(inputs, region, hours.back(1))}
    catalog = [Interval(*map(format_instant, span)) for span in sorted(silent)]
    unsampled = {channel.id for channel in inputs.channels if not channel.has_series}
    sampled = [name for name in channels if name not in unsampled]
    hourly = inputs.series.hourly(sampled, hours.back(STANDING_HOURS))
    missing = np.isnan(standing(hourly.value, hourly)[STANDING_HOURS:]).sum(axis=0)
    flagged = (hourly.flags[STANDING_HOURS:] & _SUSPECT > 0).sum(axis=0)
    gaps = [
        ChannelGap(name, int(lost), int(marked), asdict(inputs.series.health.get(name, Health())))
        for name, lost, marked in zip(sampled, missing, flagged, strict=True)
        if lost or marked
    ]
    return Gaps(len(hours), catalog, sorted(gaps, key=lambda gap: -gap.missing_hours))


def rule_gaps(recorder: Recorder, region: str, hours: Hours) -> list[RuleGap]:
    """Lists the region's rules that could not be decided in some of these hours, and why."""
    findings, project, gaps = recorder.findings, recorder.project, []
    explainer_at = cache(partial(Explainer, findings))
    for rule in project.rulebase.rules.values():
        unknown = recorder.spans(rule.id, region, hours, State.UNKNOWN)
        if not unknown or region not in project.network.select(rule.entry.regions):
            continue
        states = findings.history.read(Track.RULE.of(rule.id), (region,), hours).dense
        stale = int((has(states, State.UNKNOWN) & has(states, State.FIRING)).sum())
        explainer = explainer_at(unknown[0].first)
        if (
            rule.id not in explainer.rulebase.rules
            or region not in explainer.findings.project.regions
        ):
            continue
        when = explainer.clause(explainer.rulebase.rules[rule.id].when, region)
        notes = [clause.note for clause in when.walk() if clause.value is None and clause.note]
        reasons = [recorder._.note(note, recorder.clock) for note in dict.fromkeys(notes)]
        reason = " / ".join(reasons[:_MOST_REASONS])
        lacking = not stale and _lacks_instruments(when, explainer_at)
        gaps.append(RuleGap(recorder.rule(rule), sum(map(len, unknown)), stale, reason, lacking))
    return gaps


def _lacks_instruments(clause: Clause, explainer_at: Callable[[int], Explainer]) -> bool:
    """Whether the clause is unknown only because its reducers have no channel or cell."""
    node = clause.node
    if action_of(node) in REDUCERS:
        return not clause.parts
    unknown = [part for part in clause.parts if part.value is None]
    if isinstance(node, Outcome) and node.kind == "rule":
        explainer = explainer_at(clause.hour)
        unknown = [explainer.clause(explainer.rulebase.rules[node.name].when, clause.subject)]
    return bool(unknown) and all(_lacks_instruments(part, explainer_at) for part in unknown)
