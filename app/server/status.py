"""How things stand now: for the page and programs as JSON, and for Prometheus as text."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from zencho.core.hours import HOUR_US, SECOND_US, format_hour, format_instant, hour_count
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

_LATE_HOURS = 2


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
    allowed = _LATE_HOURS + max(0, hour_count(findings.project.settings.watch.wait) - 1)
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
    named = [({"region": region.standing.region}, region.standing) for region in regions]
    waiting = sum(region.standing.level != NORMAL and not region.acknowledged for region in regions)
    whole: dict[str, tuple[str, float | None]] = {
        "engine_current": (
            "1 if the engine is alive and its last hour is recent.",
            engine_state(findings, heartbeat, now_us) == "current",
        ),
        "heartbeat_timestamp_seconds": (
            "When the engine last gave a sign of life.",
            heartbeat.time_us // SECOND_US if heartbeat else None,
        ),
        "last_hour_timestamp_seconds": ("The last assessed hour.", findings.hours.last * 3600),
        "health_alarms": ("Standing health alarms.", len(standing_alarms(findings.store))),
        "unacknowledged": ("Regions whose last rise nobody has acknowledged.", waiting),
    }
    by_region: dict[str, tuple[str, list[tuple[dict[str, str], float | None]]]] = {
        "level": (
            "The level's rung on the ladder. 0 is normal, and NaN is normal without any data.",
            [
                (key, rank(standing.level) or (None if standing.blind else 0))
                for key, standing in named
            ],
        ),
        "level_proposed": (
            "1 while the level waits for a person to confirm it.",
            [(key, standing.proposed) for key, standing in named],
        ),
        "index": (
            "An anomaly index.",
            [
                (key | {"index": k}, v)
                for key, standing in named
                for k, v in standing.indices.items()
            ],
        ),
        "coverage_ratio": (
            "The share of the region's rules that have data.",
            [(key, standing.coverage) for key, standing in named],
        ),
        "rules_firing": ("Firing rules.", [(key, len(standing.firing)) for key, standing in named]),
        "rules_stale": (
            "Firing rules with no data.",
            [(key, len(standing.stale)) for key, standing in named],
        ),
    }
    lines = [
        line for name, (meaning, x) in whole.items() for line in _gauge(name, meaning, [({}, x)])
    ]
    lines += [line for name, parts in by_region.items() for line in _gauge(name, *parts)]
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
