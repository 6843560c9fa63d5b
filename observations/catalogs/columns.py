"""Which columns of a table hold what of an earthquake."""

from dataclasses import dataclass, replace

from zencho.observations.catalogs.event_types import are_magnitude_types
from zencho.observations.catalogs.properties import PROPERTY_NAMES, PropertyColumns
from zencho.observations.tables.headings import Aliases, Column, key
from zencho.observations.tables.positions import DEPTH_NAMES, POSITION_NAMES
from zencho.observations.tables.table import ABSENT, Table
from zencho.observations.tables.time_columns import TIME_NAMES, time_columns

SCALES = ("Mj", "Mjma", "Mw", "ML", "MLv", "Md", "mb", "Ms")
"""Headings that name the magnitude's scale too, in the order in which one is preferred."""

CATALOG_NAMES: Aliases = {
    **TIME_NAMES,
    **POSITION_NAMES,
    "depth": (*DEPTH_NAMES["depth"], "cd", "z"),
    "magnitude": ("mag", "m", "magn", "mag1", "マグニチュード", "規模", "地震の規模", *SCALES),
    "magnitude_type": ("mag_type", "mtype", "magnitude_scale", "マグニチュード種別"),
    "type": ("event_type", "etype", "evtype", "種別", "地震種別"),
    "id": ("event_id", "public_id", "evid", "unid", "cuspid", "cid", "地震id"),
    "place": (
        *("event_location_name", "region", "region_name", "flynn_region", "locality", "location"),
        *("震央地名", "震源地", "地域名", "地名"),
    ),
    "updated": ("modification_time", "last_update", "updated_at", "modified", "更新日時"),
    "status": ("evaluation_status",),
    "mode": ("evaluation_mode",),
    **PROPERTY_NAMES,
}


@dataclass(frozen=True)
class EventColumns:
    latitude: Column
    longitude: Column
    depth: Column | None
    magnitude: Column | None
    magnitude_type: Column | None
    type: Column | None
    id: Column | None
    place: Column | None
    updated: Column | None
    status: Column | None
    mode: Column | None
    other_scales: tuple[Column, ...]
    """Magnitudes on other scales, best first, for the events that `magnitude` leaves empty."""
    properties: PropertyColumns


def scale_of(column: Column | None) -> str:
    """Returns the magnitude type in a heading such as `Mw` or `Magnitude (ML)`, or ""."""
    keys = {key(column.heading), key(column.unit)} if column else set()
    return next((scale for scale in SCALES if key(scale) in keys), "")


def event_columns(table: Table) -> EventColumns:
    latitude, longitude = table.require("latitude"), table.require("longitude")
    others = ("depth", "magnitude", "magnitude_type", "type", "id", "place", "updated", "status")
    optional = {name: table.find(name) for name in (*others, "mode")}
    properties = PropertyColumns.of(table)
    used = [latitude, longitude, *optional.values(), *time_columns(table).values()]
    used += [*properties.named.values(), *properties.coda]
    spare = len(table.columns) > len({column.index for column in used if column})
    declared = {key(name) for name, _ in table.options.columns}
    for name in ("magnitude", "depth"):
        # Under a heading that we do not know, either would silently empty every region.
        if not optional[name] and spare and name not in declared:
            raise table.lacks(name, f"If there is none, give columns: {{{name}: {ABSENT}}}.")
    scales = [replace(c, name="magnitude") for scale in SCALES for c, _ in table.headed(scale)]
    by_scale = "magnitude" not in declared and scale_of(optional["magnitude"])
    spares = tuple(scales[1:]) if by_scale else ()
    columns = EventColumns(
        latitude, longitude, **optional, other_scales=spares, properties=properties
    )
    if columns.type and not columns.magnitude_type and "type" not in declared:
        rows = next(table.pieces(), None)
        if rows and are_magnitude_types(rows.distinct(columns.type)[1]):
            return replace(columns, type=None, magnitude_type=columns.type)
    return columns


def holds_events(table: Table) -> bool:
    """Whether the header has a position, and a magnitude or else a depth and a time."""

    def has(name: str) -> bool:
        return any(table.headed(alias) for alias in (name, *CATALOG_NAMES[name]))

    is_series = any(map(table.headed, ("channel", "station", "value")))
    timed = has("time") or has("date") or has("year")
    sized = has("magnitude") or (has("depth") and timed and not is_series)
    return has("latitude") and has("longitude") and sized
