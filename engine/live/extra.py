"""The extra assessment after a large earthquake: a look at the hour that has not ended yet.

It stores no hour, so the hourly history stays equal to a replay.
"""

from dataclasses import dataclass, replace

import numpy as np

from zencho.core.errors import Problem
from zencho.core.hours import DAY_US, HOUR_US, SECOND_US, Hours, hour_at_or_after
from zencho.engine.assessing.assessor import advance
from zencho.engine.definition.project import Project
from zencho.engine.live.archived import archived_inputs
from zencho.engine.live.decisions import Decisions
from zencho.engine.live.hourly import contained
from zencho.engine.live.intake import archived_sources
from zencho.engine.results.history import History
from zencho.engine.results.standings import Standing, standings
from zencho.engine.store.store import Store, cache_path
from zencho.observations.archive.archive import Archive
from zencho.observations.archive.cache import draft_cache
from zencho.observations.archive.files import file_ranks
from zencho.observations.catalog import EARTHQUAKE

_SAME_EVENT_US = 60 * SECOND_US
_LARGER = 0.5
"""An event that has been told of is told of again if its magnitude grows by this much."""


@dataclass(frozen=True)
class LargeEarthquake:
    origin_us: int
    region: str
    magnitude: float
    depth_km: float


def large_earthquakes(
    project: Project, archive: Archive, store: Store, seen_mark: int, now_us: int
) -> list[LargeEarthquake]:
    """Those of the last day that no stored hour has had, nor an extra assessment. Largest first.

    `seen_mark` is that of the last stored hour.
    """
    rows = archive.read("events", span_us=(now_us - DAY_US, now_us))
    if not rows or not store.hours:
        return []
    unseen = (rows["arrived"] > seen_mark) | (rows["time"] > store.hours.last * HOUR_US)
    large = (rows["magnitude"] >= project.settings.watch.magnitude) & (rows["type"] == EARTHQUAKE)
    sources = archived_sources(project, archive, "events", project.settings.catalog)
    rows = rows.where(unseen & large & (file_ranks(archive, rows["file"], sources)[0] >= 0))
    if not rows:
        return []
    query = "SELECT origin_us, region, magnitude, 0 FROM extra_assessments WHERE origin_us > ?"
    told = [
        LargeEarthquake(*row) for row in store.connection.execute(query, (now_us - 2 * DAY_US,))
    ]
    members = project.regions.members(rows["longitude"], rows["latitude"], rows["depth_km"])
    events = [
        LargeEarthquake(
            int(rows["time"][row]),
            region,
            float(rows["magnitude"][row]),
            float(rows["depth_km"][row]),
        )
        for region, held in members.items()
        for row in held
    ]
    found: list[LargeEarthquake] = []
    for event in sorted(events, key=lambda one: -one.magnitude):
        if not any(_covers(one, event) for one in (*told, *found)):
            found.append(event)
    return found


def provisional_standings(
    project: Project, archive: Archive, store: Store, now_us: int
) -> list[Standing]:
    """Where the regions would stand if nothing more came before the hour ends."""
    assert store.hours
    hours = Hours(store.hours.last + 1, max(store.hours.last + 1, hour_at_or_after(now_us)))
    decisions, history, notes = Decisions(store), History(store), list[Problem]()
    with draft_cache(cache_path(project.folder)) as cache:
        inputs = archived_inputs(
            project, archive, cache, archive.mark, decisions.exclusions(), hours.last, notes.append
        )
        # What is at hand counts, whatever latency its source is given.
        events = inputs.catalog
        sooner = np.minimum(events.time_us, np.maximum(events.origin_us, now_us))
        inputs.catalog = replace(events, time_us=sooner).in_order()
        told = decisions.interventions()
        list(advance(contained(project)[0], inputs, history, hours, notes.append, told))
    return standings(project, history, hours.last)


def record_extra(
    project: Project, store: Store, event: LargeEarthquake, made: tuple[int, int]
) -> None:
    """`made` is the time, and the archive's mark."""
    store.keep_rule_base(project.version, project.rule_text)
    row = event.origin_us, event.region, event.magnitude, project.version, *made
    store.connection.execute("REPLACE INTO extra_assessments VALUES (?, ?, ?, ?, ?, ?)", row)


def _covers(told: LargeEarthquake, event: LargeEarthquake) -> bool:
    near = told.region == event.region and abs(told.origin_us - event.origin_us) <= _SAME_EVENT_US
    return near and event.magnitude < told.magnitude + _LARGER
