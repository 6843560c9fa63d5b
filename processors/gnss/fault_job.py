"""The watch job that fits a fault to each triggering earthquake once its window is complete."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from zencho.core.durable import write_durably
from zencho.core.errors import Problem
from zencho.core.hours import DAY_US, HOUR_US, SECOND_US, format_compact
from zencho.processors.gnss.fault_options import FaultOptions, regions_holding
from zencho.processors.gnss.source import Mechanism, Source
from zencho.processors.gnss.triggers import Trigger
from zencho.processors.offers import Watch

if TYPE_CHECKING:
    from zencho.observations.positions.track import Track
    from zencho.processors.gnss.estimate import Estimate

_PATIENCE_US = 120 * SECOND_US
"""How long to wait for the last epochs, when most stations have not sent them yet."""
_LATE_FILES_US = 2 * HOUR_US
"""For this long, stations that lacked positions are looked for again."""
_ALWAYS_ANNOUNCED = 6.5
"""From this magnitude, that no fault was found is news too."""
_NEWS_MW = 0.2
"""A change in Mw that is worth another message."""


@dataclass(frozen=True)
class _FaultRecord:
    """What has been done about one earthquake. Its name stays when its origin is revised."""

    name: str
    """The parameter and the first origin time, as in fault-20240601T102000Z."""
    trigger: Trigger
    retry_us: int | None = None
    told_mw: float | None = None
    """The Mw of the latest message."""

    @classmethod
    def read(cls, path: Path) -> "_FaultRecord":
        data = json.loads(path.read_text(encoding="utf-8"))
        trigger, angles = data["trigger"], data["trigger"]["source"]["mechanism"]
        source = Source(**trigger["source"] | {"mechanism": angles and Mechanism(*angles)})
        return cls(**data | {"trigger": Trigger(**trigger | {"source": source})})

    @property
    def event_id(self) -> str:
        return self.name.rpartition("-")[2]

    def is_due(self, trigger: Trigger, now_us: int) -> bool:
        done = (self.trigger.origin_us, self.trigger.source)
        revised = done != (trigger.origin_us, trigger.source)
        return revised or (self.retry_us is not None and now_us >= self.retry_us)


def model_faults(options: FaultOptions, watch: Watch) -> None:
    """Models each earthquake that is due, publishes its page and layer, and announces it."""
    problems: list[Problem] = []
    due = _due(options, watch, problems)
    spans = [record.trigger.window.span for record in due]
    unread: list[Problem] = []
    positions = options.files(unread.append).read_each(spans) if due else ()
    for record, tracks in zip(due, positions, strict=True):
        waited_us = watch.now_us - record.trigger.window.after[1]
        if waited_us < _PATIENCE_US and not _most_are_complete(tracks, record.trigger):
            continue
        estimate = replace(options.estimate(record.trigger, tracks), unread=tuple(unread))
        # Positions that have since stopped or gone must not take back a model.
        if estimate.is_known or record.told_mw is None:
            record = _announce(watch, record, estimate, watch.publish(record.event_id, estimate))
        lacking = any(station.reason in ("stopped", "no_data") for station in estimate.rejected)
        if not estimate.is_known or (lacking and waited_us < _LATE_FILES_US):
            record = replace(record, retry_us=watch.now_us + max(waited_us // 2, _PATIENCE_US))
        write_durably(watch.folder / f"{record.name}.json", json.dumps(asdict(record)).encode())
    for problem in (*problems, *unread):
        watch.warn(problem)


def _due(options: FaultOptions, watch: Watch, problems: list[Problem]) -> list[_FaultRecord]:
    """The last day's triggers that are new, revised or to be tried again, the largest first."""
    until_us = watch.assessed_us
    recent = options.triggers(watch.inputs.catalog, until_us - DAY_US, problems)
    complete = [trigger for trigger in recent if trigger.window.after[1] < until_us]
    triggers = [
        trigger for trigger in complete if not any(other.outgrows(trigger) for other in complete)
    ]
    days = {format_compact(until_us - back * DAY_US)[:8] for back in range(3)}
    paths = (path for day in days for path in watch.folder.glob(f"*-{day}T*.json"))
    records = [_FaultRecord.read(path) for path in paths] if triggers else []
    due = []
    for trigger in sorted(triggers, key=lambda trigger: -trigger.source.magnitude):
        same = [record for record in records if record.trigger.is_same_event(trigger)]
        if not same:
            due.append(
                _FaultRecord(f"{watch.parameter}-{format_compact(trigger.origin_us)}", trigger)
            )
            continue
        nearest = min(same, key=lambda record: abs(record.trigger.origin_us - trigger.origin_us))
        records.remove(nearest)
        if nearest.is_due(trigger, watch.now_us):
            due.append(replace(nearest, trigger=trigger, retry_us=None))
    return due


def _most_are_complete(tracks: Sequence["Track"], trigger: Trigger) -> bool:
    end_us = trigger.window.after[1] - 2 * SECOND_US
    return 2 * sum(track.time_us[-1] >= end_us for track in tracks if len(track)) > len(tracks)


def _announce(watch: Watch, record: _FaultRecord, estimate: "Estimate", page: Path) -> _FaultRecord:
    """Sends a message for the first models, for models 4 and 5, and whenever Mw changes much."""
    source, best = estimate.source, estimate.preferred
    regions = regions_holding(watch.inputs, source)
    if best:
        if record.told_mw is None or abs(best.mw - record.told_mw) >= _NEWS_MW:
            record = replace(record, told_mw=round(best.mw, 1))
        state = f"mw{record.told_mw}{'.mechanism' * bool(source.mechanism)}"
    elif record.told_mw or (regions and source.magnitude >= _ALWAYS_ANNOUNCED):
        state = "none" if estimate.is_known else "unknown"
    else:
        return record
    # A route for any one of several regions must hear of it, so then it goes to all.
    region = regions[0] if len(regions) == 1 else None
    watch.tell(f"{record.event_id}.{state}", estimate, kind="fault", region=region, page=page)
    return record
