"""What a user may write under `regions:`."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from zencho.core.options import Names, Options
from zencho.regions.region import REACH_KM


def _id(text: str) -> str:
    if not re.fullmatch(r"\S(.{0,78}\S)?", text) or not text.isprintable():
        raise ValueError(
            f'"{text}" cannot be an id. Use up to 80 characters, and put more in "name".'
        )
    return text


def _one_line(text: str) -> str:
    """A name is shown in tables, terminals and XML, none of which can take control characters."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).split())


def _between(low: float, high: float, what: str, mend: str) -> AfterValidator:
    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(f"{value:g} is not a {what}. Use {mend}.")
        return value

    return AfterValidator(check)


def _top_first(depths: tuple[float, float]) -> tuple[float, float]:
    if depths[0] >= depths[1]:
        raise ValueError("the top must be above the bottom. Write [top, bottom], as in [0, 30].")
    return depths


def _offset(offset: tuple[float, float]) -> tuple[float, float]:
    above, below = abs(offset[0]), offset[1]
    if not 0 < above + below <= 1000:
        raise ValueError("write the km [above, below] the surface, as in [5, 10].")
    return above, below


def _box(box: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    west, east, south, north = box
    if not (-90 <= south < north <= 90 and 0 < abs(east - west) <= 360):
        raise ValueError("write it as [west, east, south, north], in degrees.")
    if west > east and west - east < 180:
        raise ValueError(
            f"going east from {west:g} to {east:g} leads most of the way round the Earth. "
            f"Write [west, east, south, north], with east as {east + 360:g} if that is meant."
        )
    return west, east + 360 if east < west else east, south, north


Id = Annotated[str, AfterValidator(_id)]
Longitude = Annotated[float, _between(-360, 360, "longitude", "decimal degrees, east positive")]
Latitude = Annotated[float, _between(-90, 90, "latitude", "degrees, and put longitude first")]
Depth = Annotated[float, _between(-10, 1000, "depth from -10 to 1000", "km, positive downward")]
DepthRange = Annotated[tuple[Depth, Depth], AfterValidator(_top_first)]
Box = Annotated[tuple[Longitude, Longitude, float, float], AfterValidator(_box)]
"""[west, east, south, north]. Once read, east exceeds west, across 180° too."""
Corners = Annotated[tuple[tuple[Longitude, Latitude], ...], Field(min_length=3)]
Step = Annotated[float, Field(ge=0.001, le=360)]


class _Watched(Options):
    tags: Names = ()
    """Names by which rules and options can pick several regions at once."""
    stations: Names | None = None
    """The stations that watch the region. By default, all within `reach_km`."""
    reach_km: float = Field(REACH_KM, ge=0)
    """How far from the footprint a station may be and still watch the region."""


class LayerEntry(_Watched):
    """A region apart from its outline."""

    id: Id
    """The name used in rules, tables and file names."""
    name: Annotated[str, AfterValidator(_one_line)] | None = None
    """The name that people read. By default, the id."""
    name_ja: Annotated[str, AfterValidator(_one_line)] | None = None
    """The name in Japanese, for `language: ja`."""
    depth: DepthRange | None = None
    """[top, bottom] of the polygon in km. A top of 0 takes events above sea level."""
    surface: str | None = None
    """A plate surface for the polygon to follow: a Slab2 grid, a CSV or builtin:tokai-nankai."""
    offset: Annotated[tuple[float, float], AfterValidator(_offset)] | None = None
    """The km [above, below] the surface. [5, 10] and [-5, 10] both start 5 km above it."""
    below: DepthRange | None = None
    """In place of `offset`, for a layer inside the plate: [top, bottom] in km below the surface."""

    @property
    def limits_km(self) -> tuple[float, float]:
        """The top and the bottom, downward from sea level or from the surface."""
        above, below = self.offset or (0, 0)
        return self.depth or self.below or (-above, below)

    def _check_depths(self) -> Self:
        keys = [key for key in ("depth", "surface", "offset", "below") if getattr(self, key)]
        if keys not in (["depth"], ["surface", "offset"], ["surface", "below"]):
            has = f" It has {' and '.join(keys)}." if keys else ""
            raise ValueError(
                'a polygon needs either "depth: [top, bottom]", or "surface" with '
                f'"offset: [above, below]".{has}'
            )
        return self


class FeatureEntry(LayerEntry):
    """A GeoJSON feature."""

    coordinates: tuple[Annotated[tuple[Corners, ...], Field(min_length=1)], ...]
    """Polygons, each its outer ring and then its holes."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        return self._check_depths()


class RegionEntry(LayerEntry):
    """One region."""

    polygon: Corners | None = None
    """Corners as [longitude, latitude], in order around the edge."""
    vertices: tuple[tuple[Longitude, Latitude, Depth], ...] | None = Field(None, min_length=4)
    """Corners as [longitude, latitude, depth km]. Without `faces`, the shape is their hull."""
    faces: tuple[tuple[int, ...], ...] | None = Field(None, min_length=4)
    """Each face as its vertices in order around its edge, numbered from 0."""

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if (self.polygon is None) == (self.vertices is None):
            raise ValueError('give it one shape: either "polygon" or "vertices".')
        unused = ("faces",) if self.polygon else ("depth", "surface", "offset", "below")
        for key in unused:
            if getattr(self, key) is not None:
                shape = "polygon" if self.polygon else "vertices"
                raise ValueError(f'"{key}" does not go with "{shape}". Remove one of the two.')
        return self._check_depths() if self.polygon else self


class Grid(Options):
    box: Box
    """[west, east, south, north] in degrees. [175, -175, …] crosses 180°."""
    step: Step | tuple[Step, Step]
    """The side of a box in degrees, or [longitude, latitude]."""
    depth: DepthRange
    """[top, bottom] in km."""
    prefix: Id | None = None
    """Put before each id, to tell apart two grids that have corners and depths in common."""


class GridEntry(_Watched):
    """Regular boxes, each named after its south-west corner and depths: N35.5_E139_0-30km."""

    grid: Grid
    """The area to fill, and the size of its boxes."""
