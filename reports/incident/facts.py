"""The facts of one incident: the rules that fired, and the conditions and channels behind them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import compress

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.hours import HOUR_US, Hours
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.definition.rulebase import Rule
from zencho.engine.explanation.parts import CONDITION_WINDOWS, Evaluation, ExpressionPart, action_of
from zencho.engine.language.functions import OPERATORS, REDUCERS
from zencho.engine.language.syntax import Call, Operation, Reference
from zencho.engine.language.values import Number, Truth, as_truth
from zencho.engine.live.decisions import incident_decisions
from zencho.engine.results.findings import Findings
from zencho.engine.results.incidents import Incident
from zencho.engine.results.tracks import Track
from zencho.observations.channels import Channel
from zencho.reports.i18n.language import Language
from zencho.reports.records import Recorder, during

_LEAD_HOURS = 7 * 24, 60 * 24
_TAIL_HOURS = 24
_WEATHER = ("rain", "pressure", "temperature", "geomagnetic")
_MOST_MEMBERS = 4
_COMPOUND = ("and", "or", *CONDITION_WINDOWS)

_Counted = dict[str, BoolArray]
"""By channel, the hours in which it counted toward a rule."""


class Facts(Recorder):
    """An incident, under the project that opened it."""

    def __init__(self, findings: Findings, language: Language, incident: Incident) -> None:
        super().__init__(findings.under(incident.opened), language)
        self.incident, inputs, last = incident, self.findings.inputs, self.findings.hours.last
        self.hours = Hours(incident.opened, incident.closed or findings.last_of(incident))
        """From its opening to its close, or to the last hour in which its region was assessed."""
        lead = int(np.clip(len(self.hours), *_LEAD_HOURS))
        tail = _TAIL_HOURS if incident.closed else 0
        self.shown = Hours(self.hours.first - lead, min(self.hours.last + tail, last))
        """The incident with some time before and after. Arrays are over these hours."""
        self.evaluation = cache(partial(Evaluation, hours=self.shown))
        """Gives the values of some findings, once for all the rules that they share."""
        self.events_us = (self.hours.first - 24) * HOUR_US, self.hours.last * HOUR_US
        """The span whose events count as the incident's: from a day before it opened."""
        self.events = during(inputs.events(incident.region), *self.events_us)
        every = {channel.id: channel for channel in inputs.channels}
        held = self.project.network.held("channel", [incident.region], list(every))
        self.channels = dict(compress(every.items(), held))
        """The channels that watch the region, by id."""
        self.decisions = incident_decisions(self.project, self.findings.decisions.all, incident)

    @cached_property
    def fired(self) -> list["Fired"]:
        """The rules that fired, as each was then, in the order in which they began.

        After an edit that bears on a rule, it is listed again if its condition was then met.
        """
        forms: dict[str, list[tuple[object, Findings, Hours]]] = {}
        for edition in self.findings.editions(self.hours):
            findings = self.findings.under(edition.first)
            if self.incident.region in findings.project.regions:
                for name, grounds in findings.project.grounds.items():
                    earlier, hours = forms.setdefault(name, []), edition
                    if earlier and earlier[-1][0] == grounds:
                        hours = Hours(earlier.pop()[2].first, edition.last)
                    earlier.append((grounds, findings, hours))
        fired: list[Fired] = []
        for name, rule_forms in forms.items():
            flag = State.FIRING
            for _, findings, hours in rule_forms:
                if self.spans(name, self.incident.region, hours, flag):
                    rule, flag = findings.project.rulebase.rules[name], State.MET
                    fired.append(Fired(self, findings.under(hours.first), rule, hours))
        return sorted(fired, key=lambda rule: rule.firings[0].first)

    def track(self, name: str) -> FloatArray:
        """Returns a track of the history, for the region over the hours shown."""
        return self.findings.history.read(name, (self.incident.region,), self.shown).dense[:, 0]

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


class Fired:
    """A rule that fired in the incident. Its arrays are over `Facts.shown`."""

    def __init__(self, facts: Facts, findings: Findings, rule: Rule, edition: Hours) -> None:
        """`findings` have the latest data, and the project that assessed the hours of `edition`."""
        shown, region = facts.shown, facts.incident.region
        grounds = findings.project.grounds[rule.id]
        ever = findings.hours.back(findings.project.rulebase.warm_up)
        since_edit = Hours(edition.first, facts.hours.last)
        every = facts.spans(rule.id, region, ever, State.FIRING)
        firings = [firing for firing in every if firing.overlap(since_edit)]
        self.rule, self.firings, self.plotted = rule, firings, facts.evaluation(findings)
        self.first = firings[0].first if firings[0].first in shown else facts.hours.first
        """The hour of its first firing, or the incident's opening if that was long before."""
        if findings.under(self.first).project.grounds.get(rule.id) != grounds:
            self.first = edition.first
        states = facts.track(Track.RULE.of(rule.id))
        inside = (shown.numbers >= self.first) & (shown.numbers <= facts.hours.last)
        grades = facts.track(Track.GRADE.of(rule.id)) if rule.grade else 1.0
        self.grades = np.where(inside & has(states, State.FIRING), grades, np.nan)
        self.veto_unchecked = bool((inside & has(states, State.UNCHECKED)).any())

        met = inside & has(states, State.MET) & (shown.numbers <= edition.last)
        met |= shown.numbers == self.first
        # Later revisions and exclusions must not take away what it fired on.
        values = facts.evaluation(findings.at(int(shown.numbers[met][-1])))
        root = Traced(values, rule.when, region, shown, met, self.first - shown.first)
        counted: _Counted = {}
        when = {(trace.node, trace.subject): trace for trace in _conditions(root, counted, "and")}
        self.when = list(when.values())
        self.unless = list(_conditions(replace(root, node=rule.unless), {})) if rule.unless else []
        self.channels = dict(sorted(counted.items(), key=lambda item: -item[1].sum()))
        names = {node.parameter for node in rule.when.walk() if isinstance(node, Reference)}
        self.reads = {findings.project.parameters[name].processor.subject for name in names}
        """The kinds of subject whose parameters it reads: region, channel or cell."""


@dataclass(frozen=True, eq=False)
class Traced(ExpressionPart):
    """A condition, with the hours in which it bore on a rule's firing."""

    counting: BoolArray
    """The hours that the firing rests on."""
    first: int
    """The row that the first firing rests on."""
    depth: int = 0

    @property
    def met(self) -> BoolArray:
        """The hours, among those that count, in which it was true."""
        return as_truth(self.value).sure & self.counting

    @property
    def peak(self) -> int | None:
        """The row, among those that count, at which a comparison was furthest toward being met."""
        if not ((comparison := self.comparison) and comparison.direction):
            return None
        margin, limits = self.numbers(comparison.side), self.numbers(comparison.limit)
        with np.errstate(invalid="ignore"):
            if np.ptp(np.nan_to_num(limits)):  # To subtract a fixed one would lose tiny p-values.
                margin = margin - limits
        rows = np.flatnonzero(self.counting & ~np.isnan(margin))
        return int(rows[(comparison.direction * margin[rows]).argmax()]) if len(rows) else None

    def operands(self) -> Iterator["Traced"]:
        """Yields its inner conditions. Within a window earlier hours count too."""
        if not isinstance(self.node, Call):
            yield from self.inner
            return
        size, total = len(self.hours), np.append(0, np.cumsum(self.counting))
        counting = total[np.minimum(np.arange(size) + self.node.hours, size)] > total[:-1]
        for operand in self.inner:
            true = np.flatnonzero(as_truth(operand.value).sure[: self.first + 1])
            latest = max(true[true > self.first - self.node.hours], default=self.first)
            yield replace(operand, counting=counting, first=int(latest))


def _conditions(trace: Traced, counted: _Counted, joint: str | None = None) -> Iterator[Traced]:
    """Yields a condition and those within it, as the rows of a table, and fills `counted`.

    `joint` is the `and` or `or` that rows at this depth already stand under. It gets no row.
    """
    deeper = trace
    if trace.action != joint:
        yield trace
        deeper = replace(trace, depth=trace.depth + 1)
    if trace.action == "not":
        yield from _conditions(deeper.inner[0], {})
    elif trace.action in _COMPOUND:
        for operand in deeper.operands():
            yield from _conditions(operand, counted, "or" if trace.action == "or" else "and")
    elif (met := trace.met).any():
        channels = trace.evaluation.findings.project.network.station_of
        for node in trace.node.walk():
            if isinstance(node, Reference) and node.subject and node.subject in channels:
                counted[node.subject] = counted.get(node.subject, False) | met
        yield from _member_conditions(replace(deeper, counting=met), trace, counted)


def _member_conditions(trace: Traced, whole: Traced, counted: _Counted) -> Iterator[Traced]:
    """Yields what was true of the members that counted most toward `whole`, and fills `counted`."""
    if trace.action not in REDUCERS:
        for part in trace.inner:
            yield from _member_conditions(part, whole, counted)
        return
    members, (argument,), comparison = trace.members, trace.node.children, whole.comparison
    if not members.subjects or action_of(argument) == "known":
        return
    condition = None
    if isinstance(members.value, Truth):
        true, condition = members.value.sure, argument
    elif comparison and comparison.side == trace.node and comparison.direction:
        limits = Number.of(whole.numbers(comparison.limit)[:, None])
        true = as_truth(OPERATORS[comparison.operator].apply(members.value, limits)).sure
        if comparison.threshold is not None:  # Any other is the region's, not a member's.
            condition = Operation(comparison.operator, (argument, comparison.limit))
    else:
        extreme = np.fmax if trace.action == "highest" else np.fmin
        true = members.value.low == extreme.reduce(members.value.low, axis=1, keepdims=True)
    true = true & trace.counting[:, None]
    order = np.argsort(-true.sum(axis=0), kind="stable")[: true.any(axis=0).sum()]
    for rank, column in enumerate(order):
        name, hours = members.subjects[column], true[:, column]
        if members.subject == "channel":
            counted[name] = counted.get(name, False) | hours
        if condition and rank < _MOST_MEMBERS:
            member = replace(trace, node=condition, subject=name)
            yield from _true_leaves(replace(member, counting=hours, first=int(hours.argmax())))


def _true_leaves(trace: Traced) -> Iterator[Traced]:
    """Yields a member's simple conditions that were true when it counted."""
    if trace.action in _COMPOUND:
        yield from (leaf for operand in trace.operands() for leaf in _true_leaves(operand))
    elif trace.action != "known" and (met := trace.met).any():
        yield replace(trace, first=trace.first + int(met[trace.first :].argmax()))
