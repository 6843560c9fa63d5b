"""The entries under `series:` in a project file."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from zencho.core.options import ProjectPath
from zencho.observations.sources import FedSource, Pairs, Silence, TableOptions

SeriesFormat = Literal[
    "csv",
    "parquet",
    "xlsx",
    "jma_strain",
    "jma_weather",
    "geonet",
    "tenv3",
    "pbo_pos",
    "pbo_csv",
    "win",
    "rtklib",
    "geonet_epochs",
]


class SeriesOptions(TableOptions):
    """What a series file cannot say about itself."""

    format: Annotated[
        SeriesFormat | None, BeforeValidator(lambda name: name and str(name).strip().lower())
    ] = None
    """The file format. Default: found from the content."""
    channel: str | None = None
    """The channel that a file of one channel holds. `columns: {value: …}` picks its column."""
    station: str | None = None
    """The station's name in the channel ids of a GNSS or JMA weather file, as in `NAME.rain`."""
    win_table: ProjectPath | None = None
    """The channel table of WIN files. It names channels STATION.COMPONENT, and scales counts."""
    status: Pairs = ()
    """For a WIN channel or station, the channel that is not 0 in maintenance: `{KOM: KOM.sv}`."""


class SeriesSource(SeriesOptions, FedSource):
    """Samples of channels."""

    stuck_after: Silence = "auto"
    """One value for this long is a stuck sensor, and no data. Or `auto`, or `never`."""
