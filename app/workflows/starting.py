"""`zencho init`: a first project that fits the data at hand."""

import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from pathlib import Path

import numpy as np

from zencho.commands.terminal import warn, warn_of_utc
from zencho.core.arrays import FloatArray
from zencho.core.errors import Problem, ZenchoError
from zencho.core.hours import DAY_US, to_datetime
from zencho.engine.definition.packs import PREFIX, find_pack
from zencho.engine.definition.project import load_project
from zencho.observations.catalog import EARTHQUAKE, Catalog
from zencho.observations.catalogs.load import read_catalog_file
from zencho.observations.series.channel_table import is_channel_table, read_channels
from zencho.observations.series.describing import describe_series
from zencho.observations.series.reading import read_samples
from zencho.observations.sources import CatalogSource, find_files
from zencho.processors.seismicity.magnitudes import maximum_curvature
from zencho.regions.coordinates import western_end, wrap_longitude
from zencho.regions.grid import fitting_grid
from zencho.workflows.converting import holds_series

_PACK_OF_KIND = {
    **dict.fromkeys(("strain", "areal_strain", "volume_strain"), "strain"),
    **dict.fromkeys(("distance", "displacement"), "baselines"),
    "tilt": "tilt",
    "radon": "radon",
}
_TIDAL = ("strain", "areal_strain", "volume_strain", "tilt", "water_level")
# The parameters of builtin:seismicity, with the days of background that the pack gives them.
_BACKGROUND_DAYS = {"recent": 90, "quakes": 90, "sequence": 90, "month": 180}
_WITHOUT_BACKGROUND = ("b", "nu", "larger")


@dataclass
class Survey:
    """What the given files hold."""

    catalogs: list[Path] = field(default_factory=list)
    events: list[Catalog] = field(default_factory=list)
    series: list[Path] = field(default_factory=list)
    table: Path | None = None
    channels: dict[str, dict[str, object]] = field(default_factory=dict)
    """Attributes by channel, as far as the table or the files tell them."""
    sampled_us: list[int] = field(default_factory=list)

    def dates(self, zone: tzinfo) -> tuple[str, str] | None:
        times = [
            *self.sampled_us,
            *(int(one.time_us[end]) for one in self.events if one for end in (0, -1)),
        ]
        if not times:
            return None
        first, last = (to_datetime(one).astimezone(zone).date() for one in (min(times), max(times)))
        return str(first), str(last)

    def table_rows(self) -> list[dict[str, object]]:
        """A channel table that loads: 0 stands in for a position or an azimuth that is not told.

        A column of unknown kind is left out if others are known, and is then named at each run.
        """
        return [one | dict.fromkeys(_untold(one), 0) for one in self._listed.values()]

    @property
    def incomplete(self) -> list[str]:
        if self.table:
            return []
        return [name for name, one in self._listed.items() if _untold(one) or not one["unit"]]

    @property
    def _listed(self) -> dict[str, dict[str, object]]:
        return {name: one for name, one in self.channels.items() if one["kind"]} or self.channels


def _untold(channel: dict[str, object]) -> list[str]:
    needed = ["latitude", "longitude", *["azimuth"] * (channel["kind"] in ("strain", "tilt"))]
    return [name for name in needed if channel[name] is None]


def survey_files(patterns: Sequence[Path], zone: tzinfo, *, zone_given: bool) -> Survey:
    found = Survey()
    for pattern in patterns:
        if not (paths := find_files(pattern)):
            raise ZenchoError(f"no file matches {pattern}.")
        for path in paths:
            assumed = _take(found, path, zone)
            if assumed and not zone_given:
                warn_of_utc(path)
    if found.table:
        found.channels = {one.id: vars(one) for one in read_channels(found.table, zone).channels}
    return found


def _take(found: Survey, path: Path, zone: tzinfo) -> bool:
    """Whether the file's times carry no zone."""
    if is_channel_table(path):
        found.table = path
        return False
    if not holds_series(path, {}):
        batch = read_catalog_file(path, CatalogSource(path=path), zone)
        for note in batch.notes:
            warn(note)
        found.catalogs.append(path)
        found.events.append(batch.catalog[batch.catalog.type == EARTHQUAKE])
        return batch.used_default_zone
    found.series.append(path)
    for one in describe_series(path):
        found.channels.setdefault(
            one.id, vars(one) | {"station": one.station or one.id.split(".")[0]}
        )
    assumed = False
    for samples in read_samples(path, None, zone):
        assumed |= samples.zone_assumed
        found.sampled_us += (
            [int(samples.time_us.min()), int(samples.time_us.max())] if len(samples) else []
        )
    return assumed


def project_text(
    found: Survey, folder: Path, zone: str, feed: str | None, box: Sequence[float] | None
) -> str:
    events = Catalog.concat(found.events) if found.events else None
    kinds = {str(one["kind"]) for one in found.channels.values()}
    packs = sorted({_PACK_OF_KIND[kind] for kind in kinds & _PACK_OF_KIND.keys()})
    packs += ["seismicity"] if found.catalogs or feed or not found.series else []
    packs = ["combined"] if len(packs) > 1 else packs
    sources = [f"  - path: {_relative(path, folder)}" for path in found.catalogs]
    sources += [f"  - fdsn: {_quoted(feed)}", f"    box: {_listed(box or ())}"] if feed else []
    blocks = [
        [
            f"name: {_quoted(folder.absolute().name)}",
            f"timezone: {_quoted(zone)}  # of times that carry none",
        ],
        _regions(found, events, box),
        ["catalog:", *sources] if sources else [] if found.series else _NO_CATALOG,
        _series(found, folder, kinds) if found.series else [],
        [f"include: [{', '.join(find_pack(PREFIX + name)[0] for name in packs)}]"],
        _seismicity_options(events) if events else [],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def warn_of_strays(found: Survey, folder: Path) -> None:
    """The fitted grid leaves out the few earthquakes that lie far from the rest."""
    if not found.events or not (events := Catalog.concat(found.events)):
        return
    outside = np.ones(len(events), dtype=bool)
    regions = load_project(folder).regions
    for rows in regions.members(events.longitude, events.latitude, events.depth_km).values():
        outside[rows] = False
    if outside.any():
        sizes = events.magnitude[outside & ~np.isnan(events.magnitude)]
        largest = f" (the largest is M{sizes.max():.1f})" if len(sizes) else ""
        message = f"the grid leaves out {outside.sum():,} of {len(events):,} earthquakes{largest}."
        warn(Problem(f'{message} To watch them too, widen its "box" or its "depth".'))


_NO_CATALOG = ["# Name your earthquake catalogue here:", "# catalog:", "#   - path: data/*.csv"]


def _regions(found: Survey, events: Catalog | None, box: Sequence[float] | None) -> list[str]:
    placed = [
        one for one in found.channels.values() if None not in (one["longitude"], one["latitude"])
    ]
    watching = [one for one in placed if one["kind"] in _PACK_OF_KIND] or placed
    stations = np.array([(one["longitude"], one["latitude"]) for one in watching], float).reshape(
        -1, 2
    )
    if box:
        west, east, south, north = box
        east += 360 * (east < west)
        x, y = np.meshgrid(np.linspace(west, east, 202)[1:-1], np.linspace(south, north, 202)[1:-1])
        grid = fitting_grid(x.ravel(), y.ravel(), np.full(x.size, 99.0))["grid"]
    elif events:
        grid = fitting_grid(events.longitude, events.latitude, events.depth_km)["grid"]
    elif found.channels:
        return _round_stations(found, stations)
    else:
        return [
            "# Or a grid, or regions of your own: see the manual.",
            "regions: builtin:kanto-tokai",
        ]
    shape = f"box: {_listed(grid['box'])}, step: {grid['step']:g}, depth: {_listed(grid['depth'])}"
    return [
        "# Boxes to begin with. Draw regions of your own when you can.",
        "regions:",
        f"  - grid: {{{shape}}}",
    ]


def _round_stations(found: Survey, positions: FloatArray) -> list[str]:
    """One region for the whole network, since rules count stations that change together."""
    x, y = positions.T if len(positions) else np.zeros((2, 1))
    x = wrap_longitude(x, western_end(x))
    west, east = np.round([x.min() - 0.1, x.max() + 0.1], 2)
    south, north = np.round([max(y.min() - 0.1, -90), min(y.max() + 0.1, 90)], 2)
    corners = ", ".join(map(_listed, [(west, south), (east, south), (east, north), (west, north)]))
    names = dict.fromkeys(_quoted(str(one["station"])) for one in found.table_rows())
    lines = ["regions:", "  - id: network", f"    polygon: [{corners}]", "    depth: [0, 50]"]
    return [*lines, f"    stations: [{', '.join(names)}]"]


def _series(found: Survey, folder: Path, kinds: set[str]) -> list[str]:
    lines = [
        f"channels: {_relative(found.table, folder) if found.table else 'channels.csv'}",
        "series:",
    ]
    lines += [f"  - path: {_relative(path, folder)}" for path in found.series]
    days = int(np.ptp(found.sampled_us or [0]) // DAY_US)
    if (tidal := [kind for kind in _TIDAL if kind in kinds]) and days >= 10:
        remove = ["tide", *["pressure"] * ("pressure" in kinds)]
        lines += ["", "corrections:", f"  - kind: [{', '.join(tidal)}]"]
        rain = "  # add rain if the fit span has some" * ("rain" in kinds)
        lines += [f"    remove: [{', '.join(remove)}]{rain}"]
        if days < 120:
            end = np.datetime64(min(found.sampled_us) + days // 2 * DAY_US, "us").astype(
                "datetime64[D]"
            )
            lines += [f"    fit: {{to: {end}}}  # the first half of your data"]
    return lines


def _seismicity_options(events: Catalog) -> list[str]:
    mc, days = maximum_curvature(events.magnitude), int(np.ptp(events.time_us) // DAY_US)
    if np.isnan(mc):
        return []
    lines = [
        f"# Mc is the commonest magnitude + 0.2 of your {len(events):,} earthquakes. If it differs",
        "# by region, write mc: auto. Backgrounds are cut to a third of a short catalogue.",
        "parameters:",
    ]
    for name in (*_BACKGROUND_DAYS, *_WITHOUT_BACKGROUND):
        short = days // 3 < _BACKGROUND_DAYS.get(name, 0)
        lines.append(f"  {name}: {{mc: {mc:g}{f', background: {max(days // 3, 1)}d' * short}}}")
    return lines


def _relative(path: Path, folder: Path) -> str:
    """Relative if the file lies in or beside the project, so that the two can be moved together."""
    path, folder = path.resolve(), folder.resolve()
    near = path.is_relative_to(folder.parent)
    return _quoted(Path(os.path.relpath(path, folder) if near else path).as_posix())


def _quoted(text: str) -> str:
    is_plain = re.fullmatch(r"[\w./][\w./+-]*", text) and text.lower() not in (
        "true",
        "false",
        "null",
    )
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def _listed(values: Sequence[float]) -> str:
    return f"[{', '.join(f'{one:g}' for one in values)}]"
