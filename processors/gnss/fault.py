"""The moment magnitude that GNSS offsets give for recent earthquakes, for rules to use."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import TYPE_CHECKING, Annotated, ClassVar

import numpy as np
from pydantic import Field as Key

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.errors import Problem
from zencho.core.hours import HOUR_US, Hours, format_duration, to_datetime, to_us
from zencho.core.options import Duration, ProjectPath
from zencho.observations.catalog import EARTHQUAKE, Catalog
from zencho.observations.sources import Box
from zencho.processors.gnss.network import PositionProcessor
from zencho.processors.gnss.source import Mechanism, Source, usual_mechanism
from zencho.processors.gnss.triggers import LONGEST_WAIT_US, Trigger, standing
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Basis, Field
from zencho.processors.seismicity.silence import region_silence

if TYPE_CHECKING:
    from zencho.observations.positions.track import Track
    from zencho.processors.gnss.estimate import Estimate

Latitude = Annotated[float, Key(ge=-90, le=90)]
Longitude = Annotated[float, Key(ge=-180, le=360)]
_TRIGGERS_AT_ONCE = 20
"""Whose positions are read in one pass over the files."""


@dataclass(frozen=True)
class _Outcome:
    """Of the preferred model. The magnitude is −∞ if there was no offset, and NaN if unknown."""

    mw: float
    residual_reduction: float = np.nan
    longitude: float = np.nan
    latitude: float = np.nan
    depth_km: float = np.nan


class Fault(PositionProcessor):
    """The size of the largest recent earthquake, from a fault model of its GNSS offsets."""

    name: ClassVar[str] = "fault"
    fields: ClassVar[Mapping[str, Field]] = {
        "mw": Field("The largest moment magnitude in the window; below any number if none"),
        "residual_reduction": Field("The share of the squared offsets that its model explains"),
    }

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

    def triggers(self, events: Catalog, since_us: int, problems: list[Problem]) -> list[Trigger]:
        """Those with a later origin. `problems` gains the messages that cannot be read."""
        found = standing(self._candidates(events, since_us, problems))
        # One outside the box can still move the stations during the window of one inside it.
        return [one for one in found if one.origin_us > since_us and self._admits(one.source)]

    def _candidates(self, events: Catalog, since_us: int, problems: list[Problem]) -> list[Trigger]:
        large = (events.type == EARTHQUAKE) & (events.magnitude >= self.min_magnitude)
        events = events[large & (events.origin_us > since_us - 2 * LONGEST_WAIT_US)]
        found = [
            Trigger(int(events.origin_us[row]), _source(events, row), int(events.time_us[row]))
            for row in range(len(events))
        ]
        if self.early_warnings:
            from zencho.observations.positions.early_warnings import final_warnings

            admitted = [one for one in found if self._admits(one.source)]
            for one in final_warnings(self.early_warnings, self._zone, problems.append):
                source = Source(one.latitude, one.longitude, one.depth_km, one.magnitude)
                warning = Trigger(one.origin_us, source, one.issued_us, is_warning=True)
                # A warning that is too small, deep or far must not take its event's model away.
                if self._admits(source) or not any(map(warning.is_same_event, admitted)):
                    found.append(warning)
        return found

    def estimate(self, trigger: Trigger, tracks: Sequence["Track"]) -> "Estimate":
        from zencho.observations.positions.usual_mechanisms import read_usual_mechanisms
        from zencho.processors.gnss.from_series import estimate_from_series

        usual = usual_mechanism(read_usual_mechanisms(self.usual_mechanisms), trigger.source)
        return estimate_from_series(tracks, trigger.origin_us, trigger.source, usual, self.fixed)

    def compute(
        self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours
    ) -> Mapping[str, FloatArray]:
        now_us = hours.times_us
        mw = np.full((len(hours), len(subjects)), -np.inf)
        fit, doubt = np.full_like(mw, np.nan), self._awaited(inputs, subjects, hours)
        for trigger, outcome in self._outcomes(inputs, hours):
            recent = now_us < trigger.origin_us + to_us(self.window)
            ready = now_us >= self._ready_us(trigger)
            held = np.isin(subjects, _regions(inputs, trigger.source))
            doubt |= np.outer(recent & ready & np.isnan(outcome.mw), held)
            if np.isfinite(outcome.mw):
                held |= np.isin(subjects, _regions(inputs, outcome))
                larger = np.outer(recent & ready, held) & (outcome.mw > mw)
                mw[larger], fit[larger] = outcome.mw, outcome.residual_reduction
        if not self.early_warnings:
            doubt |= np.stack([region_silence(inputs, one).at(now_us) for one in subjects], axis=1)
        mw[doubt & np.isinf(mw)] = np.nan
        return {"mw": mw, "residual_reduction": fit}

    def basis(self, inputs: Inputs, subject: str, hour: int) -> Basis:
        notes = []
        for trigger, outcome in self._outcomes(inputs, Hours(hour, hour)):
            places: list[Source | _Outcome] = [
                trigger.source,
                *([outcome] if np.isfinite(outcome.mw) else []),
            ]
            if any(subject in _regions(inputs, place) for place in places):
                said = f"Mw {outcome.mw:.2f}" if np.isfinite(outcome.mw) else "no offset detected"
                if np.isnan(outcome.mw):
                    waits = self._ready_us(trigger) > hour * HOUR_US
                    said = "its window is not complete" if waits else "too few stations reported"
                when = f"{to_datetime(trigger.origin_us):%Y-%m-%d %H:%M} UTC"
                notes.append((outcome.mw, f"M{trigger.source.magnitude:.1f} of {when}: {said}"))
        notes.sort(key=lambda note: -np.nan_to_num(note[0], nan=0))
        nothing = f"no earthquake has triggered a model in {format_duration(self.window)}"
        lines = [text for _, text in notes[:5]] or [nothing]
        return Basis("; ".join([*lines, *map(str, dict.fromkeys(self._problems(inputs)))]))

    def _awaited(self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours) -> BoolArray:
        """Where a window is still open, even one whose trigger later news will drop."""
        now_us, awaited = hours.times_us, np.zeros((len(hours), len(subjects)), bool)
        for one in self._candidates(inputs.catalog, now_us[0] - to_us(self.window), []):
            until_us = min(self._ready_us(one), one.origin_us + to_us(self.window))
            is_open = (now_us >= one.known_us) & (now_us < until_us)
            if is_open.any() and self._admits(one.source):
                awaited |= np.outer(is_open, np.isin(subjects, _regions(inputs, one.source)))
        return awaited

    def _admits(self, source: Source) -> bool:
        west, east, south, north = self.box or (-180, 180, -90, 90)
        within = (source.longitude - west) % 360 <= ((east - west) % 360 or 360)
        large = source.magnitude >= self.min_magnitude and source.depth_km <= self.max_depth_km
        return large and within and south <= source.latitude <= north

    def _ready_us(self, trigger: Trigger) -> int:
        return max(trigger.known_us, trigger.window.after[1] + self.latency_us)

    def _problems(self, inputs: Inputs) -> list[Problem]:
        return inputs.cached((self, "unread"), list)

    def _outcomes(self, inputs: Inputs, hours: Hours) -> list[tuple[Trigger, _Outcome]]:
        """Of the triggers that bear on these hours. One that is not ready by the last is unknown.

        A catalogue does not say when a mechanism arrived, so these rest on models 1 to 3 alone.
        """
        problems, last_us = self._problems(inputs), hours.last * HOUR_US
        every = self.triggers(inputs.catalog, hours.first * HOUR_US - to_us(self.window), problems)
        wanted = [one.without_mechanism() for one in every if one.known_us <= last_us]
        ready = [one for one in wanted if self._ready_us(one) <= last_us]
        known: dict[Trigger, _Outcome] = inputs.cached((self, "outcomes"), dict)
        for one in ready:
            if one not in known and (kept := inputs.checkpoints.get(*self._key(one))):
                known[one] = _Outcome(*kept["outcome"].tolist())
        lacking = [one for one in ready if one not in known]
        for start in range(0, len(lacking), _TRIGGERS_AT_ONCE):
            batch = lacking[start : start + _TRIGGERS_AT_ONCE]
            files = self.files(problems.append)
            for one, tracks in zip(
                batch, files.read_each([o.window.span for o in batch]), strict=True
            ):
                outcome = known[one] = _outcome(self.estimate(one, tracks))
                # Files that were late have had an hour to come.
                if not np.isnan(outcome.mw) and self._ready_us(one) <= last_us - HOUR_US:
                    numbers = np.array([*vars(outcome).values()])
                    inputs.checkpoints.put(*self._key(one), {"outcome": numbers})
        solved = {one: known[one] for one in ready}
        return [(one, solved.get(one, _Outcome(np.nan))) for one in wanted]

    def _key(self, trigger: Trigger) -> tuple[str, int]:
        return repr((self, trigger)), self._ready_us(trigger) // HOUR_US


def _outcome(estimate: "Estimate") -> _Outcome:
    if best := estimate.preferred:
        return _Outcome(
            best.mw, best.residual_reduction, best.longitude, best.latitude, best.depth_km
        )
    return _Outcome(-np.inf if estimate.is_known else np.nan)


def _regions(inputs: Inputs, place: Source | _Outcome) -> list[str]:
    members = inputs.regions.members([place.longitude], [place.latitude], [place.depth_km])
    return [region for region, rows in members.items() if len(rows)]


def _source(events: Catalog, row: int) -> Source:
    """An event with no depth is taken to be in the crust, rather than missed."""
    angles = [float(column[row]) for column in (events.strike, events.dip, events.rake)]
    return Source(
        float(events.latitude[row]),
        float(events.longitude[row]),
        float(np.nan_to_num(events.depth_km[row], nan=10)),
        float(events.magnitude[row]),
        None if np.isnan(angles).any() else Mechanism(*angles),
    )
