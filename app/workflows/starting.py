"""`zencho init`: a first project that fits the data at hand."""

import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from pathlib import Path

import numpy as np

from zencho.core.errors import Problem, ZenchoError
from zencho.core.hours import DAY_US, format_instant
from zencho.core.wording import Clock
from zencho.engine.definition.includes import PREFIX, find_pack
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
from zencho.workflows.console import warn, warn_of_utc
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
        """Returns the first and the last date of the data, in this zone."""
        ends = [int(part.time_us[end]) for part in self.events if part for end in (0, -1)]
        if not (times := self.sampled_us + ends):
            return None
        first, last = (Clock(zone).minute(end(times)).split()[0].zfill(10) for end in (min, max))
        return first, last

    def table_rows(self) -> list[dict[str, object]]:
        """Returns the rows of a channel table, with 0 for each unknown position or azimuth.

        A column of unknown kind is left out if others are known, and is then named at each run.
        """
        return [row | dict.fromkeys(_unknown_fields(row), 0) for row in self._usable.values()]

    @property
    def incomplete(self) -> list[str]:
        """The channels whose rows the user must complete."""
        rows = {} if self.table else self._usable
        return [name for name, row in rows.items() if _unknown_fields(row) or not row["unit"]]

    @property
    def _usable(self) -> dict[str, dict[str, object]]:
        return {name: row for name, row in self.channels.items() if row["kind"]} or self.channels


def _unknown_fields(channel: dict[str, object]) -> list[str]:
    needed = ["latitude", "longitude", *["azimuth"] * (channel["kind"] in ("strain", "tilt"))]
    return [name for name in needed if channel[name] is None]


def survey_files(patterns: Sequence[Path], zone: tzinfo, *, zone_given: bool) -> Survey:
    survey = Survey()
    for pattern in patterns:
        if not (paths := find_files(pattern)):
            raise ZenchoError(f"no file matches {pattern}.")
        for path in paths:
            assumed = _add_file(survey, path, zone)
            if assumed and not zone_given:
                warn_of_utc(path)
    if survey.table:
        listed = read_channels(survey.table, zone).channels
        survey.channels = {channel.id: vars(channel) for channel in listed}
    return survey


def _add_file(survey: Survey, path: Path, zone: tzinfo) -> bool:
    """Adds a file to the survey, and returns whether its times carry no zone."""
    if is_channel_table(path):
        survey.table = path
        return False
    if not holds_series(path, {}):
        batch = read_catalog_file(path, CatalogSource(path=path), zone)
        for note in batch.notes:
            warn(note)
        survey.catalogs.append(path)
        survey.events.append(batch.catalog[batch.catalog.type == EARTHQUAKE])
        return batch.used_default_zone
    survey.series.append(path)
    for channel in describe_series(path):
        station = channel.station or channel.id.split(".")[0]
        survey.channels.setdefault(channel.id, vars(channel) | {"station": station})
    assumed = False
    for samples in read_samples(path, None, zone):
        assumed |= samples.zone_assumed
        if len(samples):
            survey.sampled_us += [int(samples.time_us.min()), int(samples.time_us.max())]
    return assumed


def project_text(
    survey: Survey, folder: Path, zone: str, feed: str | None, box: Sequence[float] | None
) -> str:
    """Writes zencho.yaml. `feed` is an FDSN service's URL. `box` is west, east, south, north."""
    events = Catalog.concat(survey.events) if survey.events else None
    kinds = {str(channel["kind"]) for channel in survey.channels.values()}
    packs = sorted({_PACK_OF_KIND[kind] for kind in kinds & _PACK_OF_KIND.keys()})
    packs += ["seismicity"] if survey.catalogs or feed or not survey.series else []
    packs = ["combined"] if len(packs) > 1 else packs
    sources = [f"  - path: {_relative(path, folder)}" for path in survey.catalogs]
    sources += [f"  - fdsn: {_quoted(feed)}", f"    box: {_listed(box or ())}"] if feed else []
    title = _quoted(folder.absolute().name)
    blocks = [
        [f"name: {title}", f"timezone: {_quoted(zone)}  # of times that carry none"],
        _regions(survey, events, box),
        ["catalog:", *sources] if sources else [] if survey.series else _NO_CATALOG,
        _series(survey, folder, kinds) if survey.series else [],
        [f"include: [{', '.join(find_pack(PREFIX + name)[0] for name in packs)}]"],
        _seismicity_options(events) if events else [],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def warn_of_strays(survey: Survey, folder: Path) -> None:
    """Warns of the earthquakes that the fitted grid leaves out for lying far from the rest."""
    if not survey.events or not (events := Catalog.concat(survey.events)):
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


def _regions(survey: Survey, events: Catalog | None, box: Sequence[float] | None) -> list[str]:
    if box:
        west, east, south, north = box
        east += 360 * (east < west)
        x, y = np.meshgrid(np.linspace(west, east, 202)[1:-1], np.linspace(south, north, 202)[1:-1])
        grid = fitting_grid(x.ravel(), y.ravel(), np.full(x.size, 99.0))["grid"]
    elif events:
        grid = fitting_grid(events.longitude, events.latitude, events.depth_km)["grid"]
    elif survey.channels:
        return _region_round_stations(survey)
    else:
        hint = "# Or a grid, or regions of your own: see the manual."
        return [hint, "regions: builtin:kanto-tokai"]
    shape = f"box: {_listed(grid['box'])}, step: {grid['step']:g}, depth: {_listed(grid['depth'])}"
    hint = "# Boxes to begin with. Draw regions of your own when you can."
    return [hint, "regions:", f"  - grid: {{{shape}}}"]


def _region_round_stations(survey: Survey) -> list[str]:
    """Writes one region for the whole network, since rules count stations that change together."""
    rows = survey.channels.values()
    placed = [row for row in rows if None not in (row["longitude"], row["latitude"])]
    watching = [row for row in placed if row["kind"] in _PACK_OF_KIND] or placed
    positions = np.array([(row["longitude"], row["latitude"]) for row in watching], float)
    x, y = positions.T if len(positions) else np.zeros((2, 1))
    x = wrap_longitude(x, western_end(x))
    west, east = np.round([x.min() - 0.1, x.max() + 0.1], 2)
    south, north = np.round([max(y.min() - 0.1, -90), min(y.max() + 0.1, 90)], 2)
    corners = ", ".join(map(_listed, [(west, south), (east, south), (east, north), (west, north)]))
    names = dict.fromkeys(_quoted(str(channel["station"])) for channel in survey.table_rows())
    lines = ["regions:", "  - id: network", f"    polygon: [{corners}]", "    depth: [0, 50]"]
    return [*lines, f"    stations: [{', '.join(names)}]"]


def _series(survey: Survey, folder: Path, kinds: set[str]) -> list[str]:
    table = _relative(survey.table, folder) if survey.table else "channels.csv"
    lines = [f"channels: {table}", "series:"]
    lines += [f"  - path: {_relative(path, folder)}" for path in survey.series]
    days = int(np.ptp(survey.sampled_us or [0]) // DAY_US)
    if (tidal := [kind for kind in _TIDAL if kind in kinds]) and days >= 10:
        remove = ["tide", *["pressure"] * ("pressure" in kinds)]
        lines += ["", "corrections:", f"  - kind: [{', '.join(tidal)}]"]
        rain = "  # add rain if the fit span has some" * ("rain" in kinds)
        lines += [f"    remove: [{', '.join(remove)}]{rain}"]
        if days < 120:
            end = format_instant(min(survey.sampled_us) + days // 2 * DAY_US)[:10]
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
    """Writes a path, relative if the file is in or beside the project, so that both can move."""
    path, folder = path.resolve(), folder.resolve()
    near = path.is_relative_to(folder.parent)
    return _quoted(Path(os.path.relpath(path, folder) if near else path).as_posix())


def _quoted(text: str) -> str:
    is_keyword = text.lower() in ("true", "false", "null")
    is_plain = re.fullmatch(r"[\w./][\w./+-]*", text) and not is_keyword
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def _listed(values: Sequence[float]) -> str:
    return f"[{', '.join(f'{value:g}' for value in values)}]"
