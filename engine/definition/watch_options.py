"""The keys `watch:`, `waveforms:` and `retention:` of the project file."""

from datetime import timedelta
from pathlib import Path
from typing import Annotated

from zencho.core.options import Delay, Duration, OneOrMany, Options, ProjectPath, Zone
from zencho.observations.sources import Silence

LOCATED = Path(".zencho", "located")
"""Where the events that are found in waveforms are kept, within the project."""


class Watch(Options):
    """How `zencho run --watch` keeps time."""

    wait: Delay = timedelta(minutes=2)
    """How long after each hour to wait for its data before assessing it."""
    magnitude: float = 5.0
    """An earthquake this large in a region brings an extra assessment at once."""


class Waveforms(Options):
    """Seismograms, in which a run finds earthquakes."""

    path: ProjectPath
    """A folder, or a pattern, of WIN, WIN32, miniSEED or SAC files."""
    stations: Annotated[tuple[ProjectPath, ...], OneOrMany]
    """StationXML, a WIN channel table, or CSV of `station,latitude,longitude,elevation_m`."""
    model: ProjectPath
    """The layers, as CSV of `top_km,vp,vs`."""
    timezone: Zone | None = None
    """The zone of the clocks in WIN files. Default: the project's."""
    silent_after: Silence = "auto"
    """With no newer data than this from three stations, a health alarm begins. `auto` is 15min."""


class Retention(Options):
    """How long the archive keeps the samples of series, by their step. Default: for ever."""

    second: Duration | None = None
    """After this long, samples give way to one value a minute."""
    minute: Duration | None = None
    """After this long, they give way to one value an hour."""
    hour: Duration | None = None
    """After this long, they give way to one value a day."""
    day: Duration | None = None
    """After this long, they are deleted."""
