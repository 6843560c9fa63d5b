"""How things stand now: for the page and programs as JSON, and for Prometheus as text."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from zencho.core.hours import HOUR_US, SECOND_US, format_hour, format_instant
from zencho.engine.live.decisions import present_standings
from zencho.engine.live.heartbeat import Heartbeat, read_heartbeat
from zencho.engine.results.findings import Findings
from zencho.engine.results.history import NORMAL
from zencho.engine.results.standings import Standing
from zencho.engine.results.stored import StoredFindings
from zencho.engine.store.decisions import Decision
from zencho.engine.store.health_alarms import standing_alarms
from zencho.engine.store.watch import waiting_earthquakes
from zencho.reports.messages.decision_data import decision_data
from zencho.reports.operator_table import standing_data
from zencho.server.source import View


@dataclass(frozen=True)
class Present:
    """A region at the last stored hour, with what people have decided since."""

    standing: Standing
    incident: str | None
    acknowledged: Decision | None


def present_regions(findings: Findings) -> list[Present]:
    """Returns every region, highest level first."""
    rank, regions = findings.project.rulebase.rank, []
    open_in = {incident.region: incident for incident in findings.incidents if not incident.closed}
    for standing in present_standings(findings):
        if (incident := open_in.get(standing.region)) is None:
            regions.append(Present(standing, None, None))
            continue
        # Each rise must be seen anew.
        rises = (c.hour for c in incident.changes if rank(c.after) > rank(c.before))
        seen = findings.decisions.acknowledged(standing.region, max(rises, default=incident.opened))
        regions.append(Present(standing, incident.id, seen))
    return regions


def engine_state(findings: Findings, heartbeat: Heartbeat | None, now_us: int) -> str:
    if heartbeat and heartbeat.is_stale(now_us):
        return "stopped"
    if heartbeat and not heartbeat.ok:
        return "failing"
    allowed = findings.project.settings.watch.allowed_lag_hours
    return "behind" if now_us > (findings.hours.last + allowed) * HOUR_US else "current"


def status_data(view: View, regions: list[Present], now_us: int) -> dict[str, object]:
    findings, heartbeat = view.findings, read_heartbeat(view.findings.project.folder)
    shown = [
        standing_data(region.standing)
        | {
            "incident": region.incident,
            "acknowledged": region.acknowledged and decision_data(region.acknowledged),
        }
        for region in regions
    ]
    earthquakes = [
        {"time": format_instant(e.origin_us), "region": e.region, "magnitude": e.magnitude}
        for e in waiting_earthquakes(findings.store, findings.hours.last)
    ]
    return {
        "project": findings.project.name,
        "time": format_hour(findings.hours.last),
        "now": format_instant(now_us),
        "engine": {
            "state": engine_state(findings, heartbeat, now_us),
            "heartbeat": heartbeat and heartbeat.data,
        },
        "problem": view.problem or None,
        "health_alarms": [alarm.data for alarm in standing_alarms(findings.store)],
        "large_earthquakes": earthquakes,
        "regions": shown,
        "edition": view.edition,
        "revision": view.revision,
    }


def metrics_text(findings: StoredFindings, regions: list[Present], now_us: int) -> str:
    """Writes Prometheus's text format, 0.0.4. What is unknown is NaN, and never 0."""
    heartbeat, rank = read_heartbeat(findings.project.folder), findings.project.rulebase.rank
    standings, lines = [region.standing for region in regions], list[str]()

    def whole(name: str, meaning: str, value: float | None) -> None:
        lines.extend(_gauge(name, meaning, [({}, value)]))

    def by_region(name: str, meaning: str, value: Callable[[Standing], float | None]) -> None:
        lines.extend(_gauge(name, meaning, [({"region": s.region}, value(s)) for s in standings]))

    is_current = engine_state(findings, heartbeat, now_us) == "current"
    beat_s = heartbeat.time_us // SECOND_US if heartbeat else None
    waiting = sum(region.standing.level != NORMAL and not region.acknowledged for region in regions)
    whole("engine_current", "1 if the engine is alive and its last hour is recent.", is_current)
    whole("heartbeat_timestamp_seconds", "When the engine last gave a sign of life.", beat_s)
    whole("last_hour_timestamp_seconds", "The last assessed hour.", findings.hours.last * 3600)
    whole("health_alarms", "Standing health alarms.", len(standing_alarms(findings.store)))
    whole("unacknowledged", "Regions whose last rise nobody has acknowledged.", waiting)
    rung = "The level's rung on the ladder. 0 is normal, and NaN is normal without any data."
    by_region("level", rung, lambda s: rank(s.level) or (None if s.blind else 0))
    proposed = "1 while the level waits for a person to confirm it."
    by_region("level_proposed", proposed, lambda s: s.proposed)
    indices = [
        ({"region": standing.region, "index": name}, value)
        for standing in standings
        for name, value in standing.indices.items()
    ]
    lines.extend(_gauge("index", "An anomaly index.", indices))
    covered = "The share of the region's rules that have data."
    by_region("coverage_ratio", covered, lambda s: s.coverage)
    by_region("rules_firing", "Firing rules.", lambda s: len(s.firing))
    by_region("rules_stale", "Firing rules with no data.", lambda s: len(s.stale))
    return "\n".join(lines) + "\n"


def _gauge(
    name: str, meaning: str, samples: Iterable[tuple[Mapping[str, str], float | None]]
) -> Iterator[str]:
    yield f"# HELP zencho_{name} {meaning}"
    yield f"# TYPE zencho_{name} gauge"
    escapes = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})
    for labels, value in samples:
        pairs = ",".join(f'{key}="{text.translate(escapes)}"' for key, text in labels.items())
        shown = "NaN" if value is None else f"{float(value):.15g}"
        yield f"zencho_{name}{{{pairs}}} {shown}" if pairs else f"zencho_{name} {shown}"
