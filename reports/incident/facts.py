"""The facts of one incident, as arrays and engine objects, from which its report is made."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import HOUR_US, Hours
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.definition.rulebase import Rule
from zencho.engine.explanation.parts import Evaluation
from zencho.engine.language.syntax import Reference
from zencho.engine.live.decisions import Decision, incident_decisions
from zencho.engine.results.firings import spans
from zencho.engine.results.incidents import Incident
from zencho.engine.results.tracks import Track
from zencho.observations.catalog import Catalog
from zencho.observations.channels import Channel
from zencho.reports.incident.traces import Counted, Trace, conditions
from zencho.reports.records import Recorder, during

_LEAD_HOURS = 7 * 24, 60 * 24
_TAIL_HOURS = 24
_WEATHER = ("rain", "pressure", "temperature", "geomagnetic")


@dataclass(frozen=True, eq=False)
class Facts(Recorder):
    incident: Incident

    @property
    def hours(self) -> Hours:
        """From its opening to its close, or to the last assessed hour."""
        return Hours(self.incident.opened, self.incident.closed or self.findings.hours.last)

    @property
    def shown(self) -> Hours:
        """The incident with some time before and after. Arrays are over these hours."""
        lead = int(np.clip(len(self.hours), *_LEAD_HOURS))
        last = min(self.hours.last + _TAIL_HOURS, self.findings.hours.last)
        return Hours(self.hours.first - lead, last)

    @cached_property
    def fired(self) -> list["Fired"]:
        """The rules that fired, in the order in which they began."""
        rulebase, fired = self.project.rulebase, []
        evaluation = Evaluation(self.findings, self.shown)
        region, ever = (self.incident.region,), self.findings.hours.back(rulebase.warm_up)
        for rule in rulebase.rules.values():
            every = spans(self.findings.history, rule.id, region, ever, State.FIRING)
            if firings := [firing.hours for firing in every if firing.hours.overlap(self.hours)]:
                fired.append(Fired(self, rule, firings, evaluation))
        return sorted(fired, key=lambda traced: traced.firings[0].first)

    def track(self, name: str) -> FloatArray:
        """Returns a track of the history, for the region over the hours shown."""
        return self.findings.history.read(name, (self.incident.region,), self.shown).dense[:, 0]

    @property
    def events_us(self) -> tuple[int, int]:
        """The span whose events count as the incident's: from a day before it opened."""
        return (self.hours.first - 24) * HOUR_US, self.hours.last * HOUR_US

    @cached_property
    def events(self) -> Catalog:
        return during(self.findings.inputs.events(self.incident.region), *self.events_us)

    @cached_property
    def channels(self) -> dict[str, Channel]:
        """The channels that watch the region, by id."""
        every = {channel.id: channel for channel in self.findings.inputs.channels}
        held = self.project.network.held("channel", [self.incident.region], list(every))
        return dict(compress(every.items(), held))

    def witnesses(self, fired: "Fired") -> list[Channel]:
        """Returns the channels behind a rule, weather aside: for cells, all the region's."""
        every = self.findings.inputs.corrector.channels
        names = self.channels if "cell" in fired.reads else fired.channels
        return [every[name] for name in names if every[name].kind not in _WEATHER]

    @property
    def named_channels(self) -> list[Channel]:
        """The witnesses of the rules that are not on cells, each once."""
        rules = [fired for fired in self.fired if "cell" not in fired.reads]
        return list(dict.fromkeys(channel for fired in rules for channel in self.witnesses(fired)))

    @cached_property
    def onsets(self) -> dict[Channel, list[int]]:
        """For each witness, the hours at which it first counted toward each rule, in order."""
        onsets: dict[Channel, set[int]] = {}
        for fired in self.fired:
            for channel in self.witnesses(fired):
                counted = fired.channels.get(channel.id, ~np.isnan(fired.grades))
                onsets.setdefault(channel, set()).update(self.shown.numbers[counted][:1].tolist())
        return {channel: sorted(hours) for channel, hours in onsets.items() if hours}

    @cached_property
    def own_decisions(self) -> list[Decision]:
        return incident_decisions(self.project, self.decisions(), self.incident)


class Fired:
    """A rule that fired in the incident. Its arrays are over `Facts.shown`."""

    def __init__(self, facts: Facts, rule: Rule, firings: list[Hours], values: Evaluation) -> None:
        shown, states = facts.shown, facts.track(Track.RULE.of(rule.id))
        self.rule, self.firings = rule, firings
        self.first = firings[0].first if firings[0].first in shown else facts.hours.first
        """The hour of its first firing, or the incident's opening if that was long before."""
        inside = (shown.numbers >= self.first) & (shown.numbers <= facts.hours.last)
        grades = facts.track(Track.GRADE.of(rule.id)) if rule.grade else 1.0
        self.grades = np.where(inside & has(states, State.FIRING), grades, np.nan)
        self.veto_unchecked = bool((inside & has(states, State.UNCHECKED)).any())

        met = (inside & has(states, State.MET)) | (shown.numbers == self.first)
        root = Trace(values, rule.when, facts.incident.region, shown, met, self.first - shown.first)
        counted: Counted = {}
        when = {(trace.node, trace.subject): trace for trace in conditions(root, counted, "and")}
        self.when = list(when.values())
        self.unless = list(conditions(replace(root, node=rule.unless), {})) if rule.unless else []
        self.channels = dict(sorted(counted.items(), key=lambda item: -item[1].sum()))
        names = {node.parameter for node in rule.when.walk() if isinstance(node, Reference)}
        self.reads = {facts.project.parameters[name].processor.subject for name in names}
        """The kinds of subject whose parameters it reads: region, channel or cell."""
