"""The options of `fault`: which earthquakes trigger a model, and what it is fitted to."""

from collections.abc import Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from zencho.core.errors import Problem
from zencho.core.options import Duration, ProjectPath
from zencho.observations.catalog import EARTHQUAKE, Catalog
from zencho.observations.sources import Box
from zencho.processors.gnss.network import PositionProcessor
from zencho.processors.gnss.source import Mechanism, Source, usual_mechanism
from zencho.processors.gnss.triggers import LONGEST_WAIT_US, Trigger, standing
from zencho.processors.inputs import Inputs

if TYPE_CHECKING:
    from zencho.observations.positions.track import Track
    from zencho.processors.gnss.estimate import Estimate

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=360)]


class FaultOptions(PositionProcessor):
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
        """The triggers with an origin after `since_us`. `problems` gains unreadable messages."""
        # One outside the box can still move the stations during the window of one inside it.
        return [
            trigger
            for trigger in standing(self._candidates(events, since_us, problems))
            if trigger.origin_us > since_us and self._admits(trigger.source)
        ]

    def estimate(self, trigger: Trigger, tracks: Sequence["Track"]) -> "Estimate":
        from zencho.observations.positions.usual_mechanisms import read_usual_mechanisms
        from zencho.processors.gnss.from_series import estimate_from_series

        usual = usual_mechanism(read_usual_mechanisms(self.usual_mechanisms), trigger.source)
        return estimate_from_series(tracks, trigger.origin_us, trigger.source, usual, self.fixed)

    def _candidates(self, events: Catalog, since_us: int, problems: list[Problem]) -> list[Trigger]:
        large = (events.type == EARTHQUAKE) & (events.magnitude >= self.min_magnitude)
        events = events[large & (events.origin_us > since_us - 2 * LONGEST_WAIT_US)]
        candidates = [
            Trigger(int(events.origin_us[row]), _source(events, row), int(events.time_us[row]))
            for row in range(len(events))
        ]
        if self.early_warnings:
            from zencho.observations.positions.early_warnings import final_warnings

            admitted = [trigger for trigger in candidates if self._admits(trigger.source)]
            for alert in final_warnings(self.early_warnings, self._zone, problems.append):
                source = Source(alert.latitude, alert.longitude, alert.depth_km, alert.magnitude)
                warning = Trigger(alert.origin_us, source, alert.issued_us, is_warning=True)
                # A warning that is too small, deep or far must not take its event's model away.
                if self._admits(source) or not any(map(warning.is_same_event, admitted)):
                    candidates.append(warning)
        return candidates

    def _admits(self, source: Source) -> bool:
        west, east, south, north = self.box or (-180, 180, -90, 90)
        within = (source.longitude - west) % 360 <= ((east - west) % 360 or 360)
        large = source.magnitude >= self.min_magnitude and source.depth_km <= self.max_depth_km
        return large and within and south <= source.latitude <= north


def regions_holding(inputs: Inputs, source: Source) -> list[str]:
    members = inputs.regions.members([source.longitude], [source.latitude], [source.depth_km])
    return [region for region, rows in members.items() if len(rows)]


def _source(events: Catalog, row: int) -> Source:
    """Reads an event. One with no depth is taken to be in the crust, rather than missed."""
    angles = [float(column[row]) for column in (events.strike, events.dip, events.rake)]
    return Source(
        float(events.latitude[row]),
        float(events.longitude[row]),
        float(np.nan_to_num(events.depth_km[row], nan=10)),
        float(events.magnitude[row]),
        None if np.isnan(angles).any() else Mechanism(*angles),
    )
