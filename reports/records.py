"""The plain data that reports and bulletins share.

These classes, as dictionaries, are the JSON form and what users' templates are given, so a field
is never renamed or removed. Times are UTC, as 2024-01-01T07:00:00Z, and unknown is None.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zencho.core.hours import Hours, format_hour, format_instant
from zencho.core.wording import Clock
from zencho.engine.assessing.rule_state import State
from zencho.engine.definition.rulebase import Rule
from zencho.engine.results.findings import Findings
from zencho.engine.results.firings import spans
from zencho.engine.results.incidents import Incident
from zencho.engine.store.decisions import Decision
from zencho.observations.catalog import Catalog
from zencho.reports.i18n.language import Language

FORMAT = 1


@dataclass(frozen=True)
class Named:
    """A region, a rule or an index."""

    id: str
    name: str
    """For people, in the report's language."""


@dataclass(frozen=True)
class NamedLevel(Named):
    rank: int
    """0 for normal, and 1 for the ladder's lowest rung."""
    proposed: bool


@dataclass(frozen=True)
class Interval:
    start: str
    end: str


@dataclass(frozen=True)
class Earthquake:
    id: str
    time: str
    latitude: float
    longitude: float
    depth_km: float | None
    magnitude: float | None
    place: str
    """As the catalogue names it, or empty."""


@dataclass(frozen=True)
class Earthquakes(Interval):
    """Those after `start`, up to `end`."""

    count: int
    largest: list[Earthquake]


@dataclass(frozen=True)
class Decided:
    time: str
    kind: str
    target: str
    region: str | None
    by: str
    why: str
    text: str


@dataclass(frozen=True)
class Outline:
    """An incident in a list."""

    id: str
    region: Named
    opened: str
    closed: str | None
    highest_level: NamedLevel
    rules: list[Named]


@dataclass(frozen=True)
class RuleBaseVersion:
    version: str
    packs: list[str]
    earlier_versions: list[str]
    """Other versions that assessed some of these hours."""


@dataclass(frozen=True)
class Document:
    format: int
    kind: str
    language: str
    timezone: str
    project: str
    stored: bool
    """False for a replay."""
    rule_base: RuleBaseVersion


class Recorder:
    """Turns what the engine found into records, in one language."""

    def __init__(self, findings: Findings, language: Language) -> None:
        self.findings, self.project, self._ = findings, findings.project, language
        self.clock = Clock(self.project.display_zone)

    def document(self, kind: str, hours: Hours) -> Document:
        findings, project = self.findings, self.findings.todays_project
        others = [version for version in findings.rule_bases(hours) if version != project.version]
        rule_base = RuleBaseVersion(project.version, list(project.entries.packs), others)
        zone, stored = str(project.display_zone), findings.is_stored
        return Document(FORMAT, kind, self._.code, zone, project.name, stored, rule_base)

    def spans(self, rule: str, region: str, hours: Hours, flag: State) -> list[Hours]:
        """Returns the runs of these hours in which the rule had this flag in the region."""
        return [run.hours for run in spans(self.findings.history, rule, (region,), hours, flag)]

    def region(self, region: str) -> Named:
        """A stored incident may be of a region that the project no longer has."""
        regions = self.project.regions
        return Named(region, self._.region(regions[region]) if region in regions else region)

    def rule(self, rule: Rule) -> Named:
        return Named(rule.id, self._.rule(rule))

    def level(self, name: str, proposed: bool = False) -> NamedLevel:
        return NamedLevel(name, self._.level(name), self.project.rulebase.rank(name), proposed)

    def peak(self, incident: Incident) -> NamedLevel:
        """Its highest level, which counts as proposed if it was never confirmed."""
        name = incident.peak(self.project.rulebase).after
        return self.level(name, all(c.proposed for c in incident.changes if c.after == name))

    def outline(self, incident: Incident, last: int) -> Outline:
        hours, titles = Hours(incident.opened, incident.closed or last), dict[str, str]()
        # To build each earlier project would make a list of years of incidents slow.
        for rule_text in self.findings.rule_bases(hours).values():
            for rule in json.loads(rule_text)["rules"]:
                title = (self._.code == "ja" and rule.get("title_ja")) or rule.get("title")
                titles.setdefault(str(rule["id"]), str(title or rule["id"]))
        firings = {name: self.spans(name, incident.region, hours, State.FIRING) for name in titles}
        fired = sorted(filter(firings.get, titles), key=lambda name: firings[name][0].first)
        return Outline(
            incident.id,
            self.region(incident.region),
            format_hour(incident.opened),
            None if incident.closed is None else format_hour(incident.closed),
            self.peak(incident),
            [Named(name, titles[name]) for name in fired],
        )

    def level_text(self, level: NamedLevel) -> str:
        return self._("{level} (proposed)", level=level.name) if level.proposed else level.name

    def decided(self, decision: Decision) -> Decided:
        late = self._("It came too late to apply.") if decision.lapsed else ""
        text = self._.joined([self._decision_text(decision), late])
        about = decision.kind, decision.target, decision.region
        return Decided(format_instant(decision.made_us), *about, decision.by, decision.why, text)

    def _decision_text(self, decision: Decision) -> str:
        _, rule = self._, self.project.rulebase.rules.get(decision.target)
        if decision.start_us is not None:
            words = {"channel": decision.target, "start": self.clock.minute(decision.start_us)}
            if decision.end_us is None:
                return _("{channel} was excluded from {start} on.", **words)
            end = self.clock.minute(decision.end_us)
            return _("{channel} was excluded from {start} to {end}.", end=end, **words)
        return {
            "ack": _("The incident was acknowledged."),
            "confirm": _("The proposed {level} was confirmed.", level=_.level(decision.target)),
            "reject": _("The proposed {level} was rejected.", level=_.level(decision.target)),
            "clear": _("“{rule}” was cleared.", rule=_.rule(rule) if rule else decision.target),
        }[decision.kind]

    def quake(self, event: Earthquake) -> str:
        """M5.3 at 2024-03-01 05:43 JST (off Chiba, 31 km deep)."""
        _, where = self._, event.place or f"{event.latitude:.2f}°, {event.longitude:.2f}°"
        if event.depth_km is not None:
            where = _("{place}, {depth} km deep", place=where, depth=f"{event.depth_km:.0f}")
        size = "M?" if event.magnitude is None else f"M{event.magnitude:.1f}"
        time = self.clock.minute(microseconds(event.time))
        return _("{magnitude} at {time} ({place})", magnitude=size, time=time, place=where)


def microseconds(time: str) -> int:
    return int(np.datetime64(time.removesuffix("Z"), "us").astype(np.int64))


def finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def during(events: Catalog, after_us: int, until_us: int) -> Catalog:
    start, stop = np.searchsorted(events.time_us, (after_us, until_us), side="right")
    return events[start:stop]


def earthquake(events: Catalog, row: int) -> Earthquake:
    return Earthquake(
        events.id[row],
        format_instant(events.origin_us[row]),
        float(events.latitude[row]),
        float(events.longitude[row]),
        finite(events.depth_km[row]),
        finite(events.magnitude[row]),
        events.place[row],
    )


def earthquakes(events: Catalog, span_us: Sequence[int], most: int) -> Earthquakes:
    within = during(events, *span_us)
    rows = np.argsort(-within.magnitude, kind="stable")[:most]
    largest = [earthquake(within, row) for row in rows]
    return Earthquakes(format_instant(span_us[0]), format_instant(span_us[1]), len(within), largest)
