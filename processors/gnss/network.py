"""The options that say where a project's high-rate positions are."""

from datetime import UTC, tzinfo
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field, PrivateAttr

from zencho.core.errors import Problem, Warn
from zencho.core.hours import to_us
from zencho.core.options import OneOrMany, ProjectPath
from zencho.observations.positions.source import PositionSource
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Processor

if TYPE_CHECKING:
    from zencho.observations.feeds.positions import PositionFiles


class PositionProcessor(Processor):
    """Reads positions at their own rate, which hourly series do not keep."""

    positions_: Annotated[tuple[PositionSource, ...], OneOrMany] = Field(
        alias="positions", min_length=1
    )
    """Files of positions: paths or patterns, or entries with `path`, `unit` and `latency`."""
    stations: ProjectPath | None = None
    """A table of `station,latitude,longitude`, for files that do not say where they are."""

    _zone: tzinfo = PrivateAttr(UTC)

    def model_post_init(self, context: Any, /) -> None:
        self._zone = (context or {}).get("zone", UTC)

    @property
    def latency_us(self) -> int:
        return max(to_us(source.latency) for source in self.positions_)

    def unread(self, inputs: Inputs) -> dict[Problem, None]:
        """What could not be read so far, each once, for the notes. Its `setdefault` adds one."""
        return inputs.cached((self, "unread"), dict)

    def files(self, on_bad_file: Warn) -> "PositionFiles":
        from zencho.observations.feeds.positions import PositionFiles
        from zencho.observations.positions.stations import StationPlaces, read_stations

        stations = read_stations(self.stations) if self.stations else StationPlaces()
        return PositionFiles(self.positions_, stations, self._zone, on_bad_file)
