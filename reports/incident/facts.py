"""The facts of one incident, as arrays and engine objects, from which its report is made."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import compress

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import HOUR_US, Hours
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.definition.rulebase import Rule
from zencho.engine.explanation.parts import Evaluation
from zencho.engine.language.syntax import Reference
from zencho.engine.live.decisions import incident_decisions
from zencho.engine.results.findings import Findings
from zencho.engine.results.firings import spans
from zencho.engine.results.incidents import Incident
from zencho.engine.results.tracks import Track
from zencho.engine.store.decisions import Decision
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

    def __post_init__(self) -> None:
        """An incident is reported under the project that opened it."""
        object.__setattr__(self, "findings", self.findings.under(self.incident.opened))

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
        """The rules that fired, as each was then, in the order in which they began.

        One that was edited during the incident is listed again if its new condition was met.
        """
        history, region, fired = self.findings.history, (self.incident.region,), list[Fired]()
        evaluation = cache(lambda findings: Evaluation(findings, self.shown))
        for edition in self.findings.editions(self.hours):
            findings = self.findings.under(edition.first)
            rulebase = findings.project.rulebase
            for rule in rulebase.rules.values() if region[0] in findings.project.regions else ():
                before = [traced.rule.roots for traced in fired if traced.rule.id == rule.id]
                flag, ever = (
                    State.MET if before else State.FIRING,
                    findings.hours.back(rulebase.warm_up),
                )
                if rule.roots not in before and spans(history, rule.id, region, edition, flag):
                    every = (f.hours for f in spans(history, rule.id, region, ever, State.FIRING))
                    firings = [
                        firing
                        for firing in every
                        if firing.overlap(Hours(edition.first, self.hours.last))
                    ]
                    fired.append(Fired(self, rule, firings, edition, evaluation, findings))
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
        return [every[name] for name in names if name in every and every[name].kind not in _WEATHER]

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

    def __init__(
        self,
        facts: Facts,
        rule: Rule,
        firings: list[Hours],
        edition: Hours,
        evaluation: Callable[[Findings], Evaluation],
        findings: Findings,
    ) -> None:
        """`findings` have the latest data, and the project that assessed the hours of `edition`."""
        shown, states = facts.shown, facts.track(Track.RULE.of(rule.id))
        self.rule, self.firings, self.plotted = rule, firings, evaluation(findings)
        self.first = firings[0].first if firings[0].first in shown else facts.hours.first
        """The hour of its first firing, or the incident's opening if that was long before."""
        if findings.under(self.first).project is not findings.project:
            self.first = edition.first
        inside = (shown.numbers >= self.first) & (shown.numbers <= facts.hours.last)
        grades = facts.track(Track.GRADE.of(rule.id)) if rule.grade else 1.0
        self.grades = np.where(inside & has(states, State.FIRING), grades, np.nan)
        self.veto_unchecked = bool((inside & has(states, State.UNCHECKED)).any())

        met = inside & has(states, State.MET) & (shown.numbers <= edition.last)
        met |= shown.numbers == self.first
        # Later revisions and exclusions must not take away what it fired on.
        values = evaluation(findings.at(int(shown.numbers[met][-1])))
        root = Trace(values, rule.when, facts.incident.region, shown, met, self.first - shown.first)
        counted: Counted = {}
        when = {(trace.node, trace.subject): trace for trace in conditions(root, counted, "and")}
        self.when = list(when.values())
        self.unless = list(conditions(replace(root, node=rule.unless), {})) if rule.unless else []
        self.channels = dict(sorted(counted.items(), key=lambda item: -item[1].sum()))
        names = {node.parameter for node in rule.when.walk() if isinstance(node, Reference)}
        self.reads = {findings.project.parameters[name].processor.subject for name in names}
        """The kinds of subject whose parameters it reads: region, channel or cell."""
