"""The `fault` processor: models each triggering earthquake, for rules and as a job of the watch."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, ClassVar

import numpy as np
import pydantic

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.durable import write_durably
from zencho.core.errors import Problem, Warn
from zencho.core.hours import DAY_US, HOUR_US, SECOND_US, Hours, format_compact, to_us
from zencho.core.options import Duration, ProjectPath
from zencho.core.sentences import Instant, Paragraph, Sentence
from zencho.observations.catalog import EARTHQUAKE, Catalog
from zencho.observations.sources import Box
from zencho.processors.gnss.network import PositionProcessor
from zencho.processors.gnss.source import LONGEST_WAIT_US, Mechanism, Shock, Trigger, standing
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Basis, Field
from zencho.processors.offers import WatchView
from zencho.processors.seismicity.silence import region_silence

if TYPE_CHECKING:
    from zencho.observations.positions.track import PositionTrack
    from zencho.processors.gnss.estimate import Estimate

_TRIGGERS_AT_ONCE = 20
"""How many triggers' positions are read in one pass over the files."""
Latitude = Annotated[float, pydantic.Field(ge=-90, le=90)]
Longitude = Annotated[float, pydantic.Field(ge=-180, le=360)]
_PATIENCE_US = 120 * SECOND_US
"""How long to wait for the last epochs, when most stations have not sent them yet."""
_LATE_FILES_US = 2 * HOUR_US
"""For this long, stations that lacked positions are looked for again."""
_ALWAYS_ANNOUNCED = 6.5
"""From this magnitude, that no fault was found is news too."""
_NEWS_MW = 0.2
"""A change in Mw that is worth another message."""


@dataclass(frozen=True)
class _Outcome:
    """A trigger's preferred model. `mw` is −∞ if there was no offset, and NaN if unknown."""

    mw: float
    residual_reduction: float = np.nan
    longitude: float = np.nan
    latitude: float = np.nan
    depth_km: float = np.nan

    @classmethod
    def of(cls, estimate: "Estimate") -> "_Outcome":
        if best := estimate.preferred:
            centre = best.longitude, best.latitude, best.depth_km
            return cls(best.mw, best.residual_reduction, *centre)
        return cls(-np.inf if estimate.is_known else np.nan)

    def regions(self, inputs: Inputs, trigger: Trigger) -> list[str]:
        """The regions that hold the hypocentre, or the centre of the fault."""
        regions = _regions_holding(inputs, trigger.source)
        centre = Shock(self.latitude, self.longitude, self.depth_km, self.mw)
        return regions + _regions_holding(inputs, centre) if np.isfinite(self.mw) else regions


class Fault(PositionProcessor):
    """The size of the largest recent earthquake, from a fault model of its GNSS offsets."""

    name: ClassVar[str] = "fault"
    fields: ClassVar[Mapping[str, Field]] = {
        "mw": Field("The largest moment magnitude in the window; below any number if none"),
        "residual_reduction": Field("The share of the squared offsets that its model explains"),
    }
    job_name: ClassVar[str] = "fault models"
    job_folder: ClassVar[str] = "faults"

    window: Duration = timedelta(hours=24)
    """A model counts for this long after its earthquake."""
    early_warnings: ProjectPath | None = None
    """A folder of early-warning messages, which trigger a model as the catalogue's events do."""
    box: Box | None = None
    """Where the epicentre must be: `[west, east, south, north]`. Default: anywhere."""
    min_magnitude: float = 4.0
    """The smallest earthquake that triggers a model."""
    max_depth_km: float = 100.0
    """The deepest."""
    fixed: tuple[Latitude, Longitude] | str | None = None
    """The station that positions are relative to, or its `[latitude, longitude]`."""
    usual_mechanisms: ProjectPath | None = None
    """A table of `latitude,longitude,depth_km,strike,dip,rake`. Default: one for Japan."""

    def watch_job(self, watch: WatchView) -> None:
        """Models each earthquake that is due, publishes its page and layer, and announces it."""
        due = _due(self, watch)
        spans = [record.trigger.window.span for record in due]
        unread: list[Problem] = []
        positions = self.files(unread.append).read_each(spans) if due else ()
        for record, tracks in zip(due, positions, strict=True):
            waited_us = watch.now_us - record.trigger.window.after[1]
            if waited_us < _PATIENCE_US and not _most_are_complete(tracks, record.trigger):
                continue
            estimate = replace(self.estimate(record.trigger, tracks), unread=tuple(unread))
            # Positions that have since stopped or gone must not take back a model.
            if estimate.is_known or record.told_mw is None:
                record = _announce(watch, record, estimate)
            lacking = any(flaw.reason in ("stopped", "no_data") for flaw in estimate.rejected)
            if not estimate.is_known or (lacking and waited_us < _LATE_FILES_US):
                record = replace(record, retry_us=watch.now_us + max(waited_us // 2, _PATIENCE_US))
            path = watch.folder / f"{record.name}.json"
            write_durably(path, json.dumps(asdict(record)).encode())
        for problem in unread:
            watch.warn(problem)

    def compute(
        self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours
    ) -> Mapping[str, FloatArray]:
        now_us = hours.times_us
        mw = np.full((len(hours), len(subjects)), -np.inf)
        fit, doubt = np.full_like(mw, np.nan), self._awaited(inputs, subjects, hours)
        for trigger, outcome in self._outcomes(inputs, hours):
            recent = now_us < trigger.origin_us + to_us(self.window)
            ready = now_us >= self._ready_us(trigger)
            counts = np.outer(recent & ready, np.isin(subjects, outcome.regions(inputs, trigger)))
            doubt |= counts & np.isnan(outcome.mw)
            larger = counts & (outcome.mw > mw)
            mw[larger], fit[larger] = outcome.mw, outcome.residual_reduction
        if not self.early_warnings:
            doubt |= np.transpose([region_silence(inputs, name).at(now_us) for name in subjects])
        mw[doubt & np.isinf(mw)] = np.nan
        return {"mw": mw, "residual_reduction": fit}

    def basis(self, inputs: Inputs, subject: str, hour: int) -> Basis:
        outcomes = self._outcomes(inputs, Hours(hour, hour))
        outcomes.sort(key=lambda pair: -np.nan_to_num(pair[1].mw, nan=0))
        notes = [
            self._note(trigger, outcome.mw, hour)
            for trigger, outcome in outcomes
            if subject in outcome.regions(inputs, trigger)
        ] or [Sentence("no earthquake has triggered a model in {span}", span=self.window)]
        return Basis(Paragraph([*notes[:5], *map(str, self.unread(inputs))], "; "))

    def _note(self, trigger: Trigger, mw: float, hour: int) -> Sentence:
        if np.isfinite(mw):
            result = Sentence("Mw {mw:.2f}", mw=mw)
        elif not np.isnan(mw):
            result = Sentence("no offset detected")
        elif self._ready_us(trigger) > hour * HOUR_US:
            result = Sentence("its window is not complete")
        else:
            result = Sentence("too few stations reported")
        size, origin = trigger.source.magnitude, Instant(trigger.origin_us)
        return Sentence("M{size:.1f} of {time}: {result}", size=size, time=origin, result=result)

    def _awaited(self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours) -> BoolArray:
        """Hours × subjects: where a window is still open, even one that later news will drop."""
        now_us, awaited = hours.times_us, np.zeros((len(hours), len(subjects)), bool)
        since_us = now_us[0] - to_us(self.window)
        for trigger in self._candidates(inputs.catalog, since_us, lambda _: None):
            until_us = min(self._ready_us(trigger), trigger.origin_us + to_us(self.window))
            is_open = (now_us >= trigger.known_us) & (now_us < until_us)
            if is_open.any() and self._admits(trigger.source):
                held = np.isin(subjects, _regions_holding(inputs, trigger.source))
                awaited |= np.outer(is_open, held)
        return awaited

    def _ready_us(self, trigger: Trigger) -> int:
        return max(trigger.known_us, trigger.window.after[1] + self.latency_us)

    def _outcomes(self, inputs: Inputs, hours: Hours) -> list[tuple[Trigger, _Outcome]]:
        """Models the triggers that bear on these hours. One not ready by the last is unknown.

        A catalogue does not say when a mechanism arrived, so these rest on models 1 to 3 alone.
        """
        warn, last_us = self.unread(inputs).setdefault, hours.last * HOUR_US
        recent = self.triggers(inputs.catalog, hours.first * HOUR_US - to_us(self.window), warn)
        wanted = [trigger.with_mechanism(None) for trigger in recent if trigger.known_us <= last_us]
        ready = [trigger for trigger in wanted if self._ready_us(trigger) <= last_us]
        known: dict[Trigger, _Outcome] = inputs.cached((self, "outcomes"), dict)
        for trigger in ready:
            if trigger not in known and (kept := inputs.checkpoints.get(*self._key(trigger))):
                known[trigger] = _Outcome(*kept["outcome"].tolist())
        lacking = [trigger for trigger in ready if trigger not in known]
        for start in range(0, len(lacking), _TRIGGERS_AT_ONCE):
            batch = lacking[start : start + _TRIGGERS_AT_ONCE]
            positions = self.files(warn).read_each([trigger.window.span for trigger in batch])
            for trigger, tracks in zip(batch, positions, strict=True):
                outcome = known[trigger] = _Outcome.of(self.estimate(trigger, tracks))
                # Files that were late have had an hour to come.
                if not np.isnan(outcome.mw) and self._ready_us(trigger) <= last_us - HOUR_US:
                    numbers = np.array(astuple(outcome))
                    inputs.checkpoints.put(*self._key(trigger), {"outcome": numbers})
        solved = {trigger: known[trigger] for trigger in ready}
        return [(trigger, solved.get(trigger, _Outcome(np.nan))) for trigger in wanted]

    def _key(self, trigger: Trigger) -> tuple[str, int]:
        return repr((self, trigger)), self._ready_us(trigger) // HOUR_US

    def triggers(self, events: Catalog, since_us: int, warn: Warn) -> list[Trigger]:
        """The triggers with an origin after `since_us`. `warn` is given unreadable messages."""
        # One outside the box can still move the stations during the window of one inside it.
        return [
            trigger
            for trigger in standing(self._candidates(events, since_us, warn))
            if trigger.origin_us > since_us and self._admits(trigger.source)
        ]

    def estimate(self, trigger: Trigger, tracks: Sequence["PositionTrack"]) -> "Estimate":
        from zencho.processors.gnss.from_series import estimate_from_series

        usual = trigger.source.usual_mechanism(self.usual_mechanisms)
        return estimate_from_series(tracks, trigger.origin_us, trigger.source, usual, self.fixed)

    def _candidates(self, events: Catalog, since_us: int, warn: Warn) -> list[Trigger]:
        large = (events.type == EARTHQUAKE) & (events.magnitude >= self.min_magnitude)
        events = events[large & (events.origin_us > since_us - 2 * LONGEST_WAIT_US)]
        candidates = [_trigger(events, row) for row in range(len(events))]
        if self.early_warnings:
            from zencho.observations.positions.early_warnings import final_warnings

            admitted = [trigger for trigger in candidates if self._admits(trigger.source)]
            for alert in final_warnings(self.early_warnings, self._zone, warn):
                source = Shock(alert.latitude, alert.longitude, alert.depth_km, alert.magnitude)
                warning = Trigger(alert.origin_us, source, alert.issued_us, is_warning=True)
                # A warning that is too small, deep or far must not take its event's model away.
                if self._admits(source) or not any(map(warning.is_same_event, admitted)):
                    candidates.append(warning)
        return candidates

    def _admits(self, source: Shock) -> bool:
        west, east, south, north = self.box or (-180, 180, -90, 90)
        within = (source.longitude - west) % 360 <= ((east - west) % 360 or 360)
        large = source.magnitude >= self.min_magnitude and source.depth_km <= self.max_depth_km
        return large and within and south <= source.latitude <= north


def _regions_holding(inputs: Inputs, source: Shock) -> list[str]:
    members = inputs.regions.members([source.longitude], [source.latitude], [source.depth_km])
    return [region for region, rows in members.items() if len(rows)]


def _trigger(events: Catalog, row: int) -> Trigger:
    """Reads an event. One with no depth is taken to be in the crust, rather than missed."""
    angles = [float(column[row]) for column in (events.strike, events.dip, events.rake)]
    mechanism = None if np.isnan(angles).any() else Mechanism(*angles)
    epicentre = float(events.latitude[row]), float(events.longitude[row])
    depth_km = float(np.nan_to_num(events.depth_km[row], nan=10))
    source = Shock(*epicentre, depth_km, float(events.magnitude[row]), mechanism)
    return Trigger(int(events.origin_us[row]), source, int(events.time_us[row]))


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
        source = Shock(**trigger["source"] | {"mechanism": angles and Mechanism(*angles)})
        return cls(**data | {"trigger": Trigger(**trigger | {"source": source})})

    @property
    def event_id(self) -> str:
        return self.name.rpartition("-")[2]

    def is_due(self, trigger: Trigger, now_us: int) -> bool:
        done = (self.trigger.origin_us, self.trigger.source)
        revised = done != (trigger.origin_us, trigger.source)
        return revised or (self.retry_us is not None and now_us >= self.retry_us)


def _due(fault: Fault, watch: WatchView) -> list[_FaultRecord]:
    """The last day's triggers that are new, revised or to be tried again, the largest first."""
    until_us = watch.assessed_us
    recent = fault.triggers(watch.inputs.catalog, until_us - DAY_US, watch.warn)
    complete = [trigger for trigger in recent if trigger.window.after[1] < until_us]
    days = {format_compact(until_us - back * DAY_US)[:8] for back in range(3)}
    paths = (path for day in days for path in watch.folder.glob(f"*-{day}T*.json"))
    records = [_FaultRecord.read(path) for path in paths] if complete else []
    due = []
    for trigger in sorted(complete, key=lambda trigger: -trigger.source.magnitude):
        if any(other.outgrows(trigger) for other in complete):
            continue
        same = [record for record in records if record.trigger.is_same_event(trigger)]
        if not same:
            name = f"{watch.parameter}-{format_compact(trigger.origin_us)}"
            due.append(_FaultRecord(name, trigger))
            continue
        nearest = min(same, key=lambda record: abs(record.trigger.origin_us - trigger.origin_us))
        records.remove(nearest)
        if nearest.is_due(trigger, watch.now_us):
            due.append(replace(nearest, trigger=trigger, retry_us=None))
    return due


def _most_are_complete(tracks: Sequence["PositionTrack"], trigger: Trigger) -> bool:
    end_us = trigger.window.after[1] - 2 * SECOND_US
    return 2 * sum(track.time_us[-1] >= end_us for track in tracks if len(track)) > len(tracks)


def _announce(watch: WatchView, record: _FaultRecord, estimate: "Estimate") -> _FaultRecord:
    """Publishes, and sends a message for the first models, for 4 and 5, and if Mw changes much."""
    page = watch.publish(record.event_id, estimate)
    source, best = estimate.source, estimate.preferred
    regions = _regions_holding(watch.inputs, source)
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
