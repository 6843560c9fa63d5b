"""The extra assessment after a large earthquake: a look at the hour that has not ended yet.

It stores no hour, so the hourly history stays equal to a replay.
"""

from dataclasses import replace

import numpy as np

from zencho.core.errors import unheard
from zencho.core.hours import DAY_US, HOUR_US, SECOND_US, Hours, hour_at_or_after
from zencho.engine.assessing.assessor import advance
from zencho.engine.assessing.observing import Drafts, archived_inputs
from zencho.engine.definition.project import Project
from zencho.engine.results.history import History
from zencho.engine.results.standings import Standing, standings
from zencho.engine.store.decisions import Decisions
from zencho.engine.store.store import Store
from zencho.engine.store.watch import LargeEarthquake, assessed_earthquakes
from zencho.observations.archive.archive import Archive
from zencho.observations.archive.parts import reading_order, source_ids
from zencho.observations.catalog import EARTHQUAKE

_SAME_EVENT_US = 60 * SECOND_US
_LARGER = 0.5
"""An event that has been told of is told of again if its magnitude grows by this much."""


def large_earthquakes(
    project: Project, archive: Archive, store: Store, seen_mark: int, now_us: int
) -> list[LargeEarthquake]:
    """Finds those of the last day that no assessment has had, largest first.

    `seen_mark` is that of the last stored hour.
    """
    rows = archive.read("events", span_us=(now_us - DAY_US, now_us))
    if not rows or not store.hours:
        return []
    unseen = (rows["arrived"] > seen_mark) | (rows["time"] > store.hours.last * HOUR_US)
    large = (rows["magnitude"] >= project.settings.watch.magnitude) & (rows["type"] == EARTHQUAKE)
    sources = source_ids(archive, "events", project.sources("events"))
    rows = rows.where(unseen & large & (reading_order(archive, rows["file"], sources)[0] >= 0))
    if not rows:
        return []
    assessed = assessed_earthquakes(store, now_us - 2 * DAY_US)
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
    for event in sorted(events, key=lambda event: -event.magnitude):
        if not any(_covers(known, event) for known in (*assessed, *found)):
            found.append(event)
    return found


def provisional_standings(project: Project, store: Store, now_us: int) -> list[Standing]:
    """Returns where the regions would stand if nothing more came before the hour ends."""
    assert store.hours
    hours = Hours(store.hours.last + 1, max(store.hours.last + 1, hour_at_or_after(now_us)))
    decisions, history = Decisions(store), History(store)
    inputs = archived_inputs(
        project, Drafts(project.folder), decisions.masks(), hours.last, unheard
    )
    # What is at hand counts, whatever latency its source is given.
    events = inputs.catalog
    sooner = np.minimum(events.time_us, np.maximum(events.origin_us, now_us))
    inputs.catalog = replace(events, time_us=sooner).in_order()
    list(advance(project, inputs, history, hours, {}, decisions.interventions()))
    return standings(project, history, hours.last)


def _covers(known: LargeEarthquake, event: LargeEarthquake) -> bool:
    near = known.region == event.region and abs(known.origin_us - event.origin_us) <= _SAME_EVENT_US
    return near and event.magnitude < known.magnitude + _LARGER
