"""The options of `stack`, and the cells and channels that they select."""

from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from zencho.core.arrays import BoolArray, IntArray
from zencho.core.errors import suggest
from zencho.core.hours import HOUR_US, format_duration, hour_count
from zencho.core.options import (
    Delay,
    Duration,
    EndUs,
    Names,
    OneOrMany,
    Options,
    ProjectPath,
    StartUs,
)
from zencho.observations.channels import Channel
from zencho.processors.inputs import Inputs
from zencho.processors.slow_slip.faults import SLOW_SLIP_RIGIDITY_GPA, Faults
from zencho.processors.slow_slip.noise import FEWEST_LAGS
from zencho.regions.cells import Cells, lay_cells, read_cells
from zencho.regions.shipped import PREFIX
from zencho.regions.surfaces import Surface, load_surface

GroundKind = Literal["strain", "areal_strain", "volume_strain", "tilt", "displacement", "distance"]
GROUND_KINDS: tuple[GroundKind, ...] = get_args(GroundKind)
USUAL_LAG = timedelta(hours=48)
USUAL_SPAN_LAGS = (15, 3.5)
MOST_TEMPLATES = 5000
_PLANE = ("longitude", "latitude", "depth_km", "strike", "dip", "rake")


class Period(Options):
    """A stretch of time, both ends included."""

    start_us: StartUs = Field(alias="from")
    """Its start."""
    end_us: EndUs = Field(alias="to")
    """Its end."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end_us < self.start_us:
            raise ValueError('"to" is before "from". Swap them.')
        return self

    def touches(self, hours: IntArray, length: int) -> BoolArray:
        """Whether the `length` hours that end at each of `hours` hold any of it."""
        return (hours * HOUR_US >= self.start_us) & ((hours - length) * HOUR_US < self.end_us)


class Maintenance(Period):
    """A time at which some channels are not to be trusted."""

    channels: Names = Field(min_length=1)
    """The channels, or whole stations."""


class CellGrid(Options):
    """Cells laid evenly on a plate surface, slipping against the plate's motion."""

    surface: ProjectPath
    """A Slab2 grid, a CSV of points, or builtin:tokai-nankai."""
    motion_azimuth: float
    """Where the subducting plate is going, in degrees clockwise from north."""
    spacing_km: float = Field(20.0, gt=0)
    """From one cell to the next, on the map."""
    depth: tuple[float, float] = (10.0, 45.0)
    """[top, bottom] in km."""
    box: tuple[float, float, float, float] | None = None
    """[west, east, south, north] in degrees. By default, the whole surface."""

    def load_surface(self, folder: Path) -> Surface:
        return load_surface(_shipped_or_path(self.surface), folder)


def _whole_hours(duration: timedelta) -> timedelta:
    if duration % timedelta(hours=1):
        raise ValueError("It must be a whole number of hours, such as 48h.")
    return duration


def _not_empty(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if not values:
        raise ValueError("Give at least one.")
    return values


def _ends(value: Any) -> Any:
    if isinstance(value, dict) and value.keys() == {"from", "to"}:
        return value["from"], value["to"]
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("Say how long ago it starts and ends, as in [30d, 7d].")
    return value


Side = Annotated[float, Field(gt=0, le=500)]
WholeHours = Annotated[Duration, AfterValidator(_whole_hours)]
Ago = Annotated[tuple[Delay, Delay], BeforeValidator(_ends)]
CellSource = Annotated[
    Annotated[ProjectPath, Tag("file")] | Annotated[CellGrid, Tag("grid")],
    Discriminator(lambda value: "grid" if isinstance(value, dict | CellGrid) else "file"),
]


class StackOptions(Options):
    cells: CellSource = Path(f"{PREFIX}tokai-nankai")
    """A CSV of cell,latitude,longitude,depth_km,strike,dip,rake, or a grid on a plate surface."""
    size_km: Annotated[tuple[Side, ...], OneOrMany, AfterValidator(_not_empty)] = (20.0,)
    """The side of the square that is taken to slip at each cell, or several to choose among."""
    lag: Annotated[tuple[WholeHours, ...], OneOrMany, AfterValidator(_not_empty)] = (USUAL_LAG,)
    """The time over which changes are taken, or several. Long ones find long-term slow slip."""
    noise: Ago | None = None
    """How long ago the span that gives the noise starts and ends. By default, 15 and 3.5 lags."""
    trend: Ago | None = None
    """Likewise for the trend. By default, the same span as `noise`."""
    weights: Literal["covariance", "equal"] = "covariance"
    """`equal` is the published stack. `covariance` also cancels the noise that channels share."""
    false_alarms: float = Field(0.005, ge=1e-6, le=0.2)
    """With `covariance`, the share of quiet hours that may have a detection in any cell."""
    average: WholeHours = timedelta(hours=1)
    """Each end of a change is the mean over this long. Several days suit daily GNSS."""
    kind: Annotated[tuple[GroundKind, ...], OneOrMany] = GROUND_KINDS
    """Takes every channel of this kind, or these kinds."""
    channels: Names = ()
    """Takes these channels only."""
    maintenance: Annotated[tuple[Maintenance, ...], OneOrMany] = ()
    """Times at which channels are left out, besides those that their files flag."""
    not_noise: Annotated[tuple[Period, ...], OneOrMany] = ()
    """Known slips, to leave out of the noise and the trend. Detected ones are left out anyway."""
    rigidity: float = Field(SLOW_SLIP_RIGIDITY_GPA, ge=1, le=200)
    """In GPa. It turns slip into moment."""

    @model_validator(mode="after")
    def _spans_are_long_enough(self) -> Self:
        for lag in self.lag:
            for name, (start, end) in zip(("noise", "trend"), self.spans(lag), strict=True):
                if start - end < FEWEST_LAGS * hour_count(lag):
                    raise ValueError(
                        f'"{name}" must be at least {FEWEST_LAGS} lags long, which is '
                        f"{format_duration(FEWEST_LAGS * lag)}. Lengthen it, or shorten the lag."
                    )
        return self

    def spans(self, lag: timedelta) -> list[tuple[int, int]]:
        """How many hours ago the noise span, and the trend span, start and end."""
        noise = self.noise or tuple(count * lag for count in USUAL_SPAN_LAGS)
        ends = noise, self.trend or noise
        return [(hour_count(max(span)), hour_count(min(span))) for span in ends]

    def plate_cells(self, inputs: Inputs) -> Cells:
        return inputs.cached(("cells", self.cells), lambda: self._load_cells(inputs.folder))

    def squares(self, inputs: Inputs, size_km: float) -> Faults:
        """A square of this side at every cell, slipping by a metre."""
        cells = self.plate_cells(inputs)
        planes = {name: getattr(cells, name) for name in _PLANE}
        return Faults.of(**planes, length_km=size_km, width_km=size_km)

    def network(self, inputs: Inputs) -> tuple[Channel, ...]:
        """The channels to stack. Raises ValueError for a name that is not one of them."""
        suited = {channel.id: channel for channel in inputs.channels if channel.kind in self.kind}
        for name in self.channels:
            if name not in suited:
                kinds = ", ".join(self.kind)
                raise ValueError(f'"{name}" is no channel of {kinds}. {suggest(name, suited)}')
        names = [name for channel in inputs.channels for name in (channel.id, channel.station)]
        for name in (name for span in self.maintenance for name in span.channels):
            if name not in names:
                raise ValueError(f'There is no channel or station "{name}". {suggest(name, names)}')
        return tuple(suited[name] for name in dict.fromkeys(self.channels or suited))

    def serviced(self, channels: tuple[Channel, ...], hours: IntArray) -> BoolArray:
        """Hours × channels: where `maintenance` applies."""
        marks = np.zeros((len(hours), len(channels)), np.bool_)
        known_as = [{channel.id, channel.station} for channel in channels]
        for span in self.maintenance:
            named = [not names.isdisjoint(span.channels) for names in known_as]
            marks |= np.outer(span.touches(hours, 1), named)
        return marks

    def _load_cells(self, folder: Path) -> Cells:
        grid = self.cells
        if isinstance(grid, Path):
            cells = read_cells(_shipped_or_path(grid), folder)
        else:
            surface = grid.load_surface(folder)
            cells = lay_cells(surface, grid.spacing_km, grid.motion_azimuth, grid.depth, grid.box)
        if len(cells) * len(self.size_km) > MOST_TEMPLATES:
            raise ValueError(
                f"{len(cells):,} cells at {len(self.size_km)} sizes are over {MOST_TEMPLATES:,} "
                "stacks. Use fewer, or give each stretch of the plate a parameter of its own."
            )
        return cells


def _shipped_or_path(path: Path) -> str:
    return path.name if path.name.startswith(PREFIX) else str(path.absolute())
