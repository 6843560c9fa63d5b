"""How things stand now: for the page and programs as JSON, and for Prometheus as text."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from zencho.core.hours import HOUR_US, SECOND_US, format_hour, format_instant, hour_count
from zencho.engine.live.decisions import Decision, Decisions, overlay
from zencho.engine.live.heartbeat import Heartbeat, read_heartbeat
from zencho.engine.results.history import NORMAL, History
from zencho.engine.results.incidents import find_incidents
from zencho.engine.results.standings import Standing, standings
from zencho.engine.store.health_alarms import standing_alarms
from zencho.reports.messages.decision_data import decision_data
from zencho.reports.operator_table import standing_data
from zencho.server.source import Reading

_LATE_HOURS = 2


@dataclass(frozen=True)
class Present:
    """A region at the last stored hour, with what people have decided since."""

    standing: Standing
    incident: str | None
    acknowledged: Decision | None


def present_regions(reading: Reading) -> list[Present]:
    """Highest level first."""
    project, store = reading.project, reading.store
    history, decisions, rank = History(store), Decisions(store), project.rulebase.rank
    incidents = {one.region: one for one in find_incidents(history.changes) if one.closed is None}
    found = []
    for standing in overlay(project, store, standings(project, history, reading.hours.last)):
        if (incident := incidents.get(standing.region)) is None:
            found.append(Present(standing, None, None))
            continue
        # Each rise must be seen anew.
        rose = max(
            (one.hour for one in incident.changes if rank(one.after) > rank(one.before)),
            default=incident.opened,
        )
        found.append(Present(standing, incident.id, decisions.acknowledged(standing.region, rose)))
    return found


def engine_state(reading: Reading, heartbeat: Heartbeat | None, now_us: int) -> str:
    if heartbeat and heartbeat.is_stale(now_us):
        return "stopped"
    if heartbeat and not heartbeat.ok:
        return "failing"
    allowed = _LATE_HOURS + max(0, hour_count(reading.project.settings.watch.wait) - 1)
    return "behind" if now_us > (reading.hours.last + allowed) * HOUR_US else "current"


def status_data(reading: Reading, regions: list[Present], now_us: int) -> dict[str, object]:
    heartbeat = read_heartbeat(reading.project.folder)
    alarms = [
        {
            "kind": one.kind,
            "subject": one.subject,
            "message": one.message,
            "since": format_instant(one.since_us),
        }
        for one in standing_alarms(reading.store)
    ]
    shown = [
        standing_data(one.standing)
        | {
            "incident": one.incident,
            "acknowledged": one.acknowledged and decision_data(one.acknowledged),
        }
        for one in regions
    ]
    return {
        "project": reading.project.name,
        "time": format_hour(reading.hours.last),
        "now": format_instant(now_us),
        "engine": {
            "state": engine_state(reading, heartbeat, now_us),
            "heartbeat": heartbeat and heartbeat.data,
        },
        "problem": reading.problem or None,
        "health_alarms": alarms,
        "large_earthquakes": _large_earthquakes(reading),
        "regions": shown,
        "edition": reading.edition,
        "revision": reading.revision,
    }


def _large_earthquakes(reading: Reading) -> list[dict[str, object]]:
    """Those that brought an extra assessment, and that no stored hour has had yet."""
    rows = reading.store.connection.execute(
        "SELECT origin_us, region, max(magnitude) FROM extra_assessments WHERE origin_us > ?"
        " OR made_us > (SELECT made_us FROM assessments ORDER BY first DESC LIMIT 1)"
        " GROUP BY origin_us, region ORDER BY 3 DESC",
        (reading.hours.last * HOUR_US,),
    )
    return [
        {"time": format_instant(origin_us), "region": region, "magnitude": magnitude}
        for origin_us, region, magnitude in rows
    ]


def metrics_text(reading: Reading, regions: list[Present], now_us: int) -> str:
    """Prometheus's text format, 0.0.4. What is unknown is NaN, and never 0."""
    heartbeat, rank = read_heartbeat(reading.project.folder), reading.project.rulebase.rank
    named = [({"region": one.standing.region}, one.standing) for one in regions]
    waiting = sum(one.standing.level != NORMAL and not one.acknowledged for one in regions)
    whole: dict[str, tuple[str, float | None]] = {
        "engine_current": (
            "1 if the engine is alive and its last hour is recent.",
            engine_state(reading, heartbeat, now_us) == "current",
        ),
        "heartbeat_timestamp_seconds": (
            "When the engine last gave a sign of life.",
            heartbeat.time_us // SECOND_US if heartbeat else None,
        ),
        "last_hour_timestamp_seconds": ("The last assessed hour.", reading.hours.last * 3600),
        "health_alarms": ("Standing health alarms.", len(standing_alarms(reading.store))),
        "unacknowledged": ("Regions whose last rise nobody has acknowledged.", waiting),
    }
    by_region: dict[str, tuple[str, list[tuple[dict[str, str], float | None]]]] = {
        "level": (
            "The level's rung on the ladder. 0 is normal, and NaN is normal without any data.",
            [(key, rank(one.level) or (None if one.blind else 0)) for key, one in named],
        ),
        "level_proposed": (
            "1 while the level waits for a person to confirm it.",
            [(key, one.proposed) for key, one in named],
        ),
        "index": (
            "An anomaly index.",
            [(key | {"index": k}, v) for key, one in named for k, v in one.indices.items()],
        ),
        "coverage_ratio": (
            "The share of the region's rules that have data.",
            [(key, one.coverage) for key, one in named],
        ),
        "rules_firing": ("Firing rules.", [(key, len(one.firing)) for key, one in named]),
        "rules_stale": (
            "Firing rules with no data.",
            [(key, len(one.stale)) for key, one in named],
        ),
    }
    lines = [line for name, (said, x) in whole.items() for line in _gauge(name, said, [({}, x)])]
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
