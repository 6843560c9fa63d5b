"""GeoJSON of points, as ComCat, GeoNet and EMSC serve it: the properties are the columns."""

import json
from pathlib import Path
from typing import Any

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.observations.catalogs.batch import EventBatch
from zencho.observations.catalogs.tabular import CATALOG_NAMES, events_of
from zencho.observations.sources import TableOptions
from zencho.observations.tables import arrow
from zencho.observations.tables.headings import key

_PROPERTIES = (
    *("time", "depth", "magnitude", "magnitude_type"),
    *("type", "id", "place", "updated", "status"),
)


def read_geojson(text: str, path: Path, options: TableOptions) -> EventBatch:
    features = _features(text, path)
    written = {key(name): name for feature in features for name in feature["properties"]}
    values: dict[str, list[Any]] = {}
    for name in _PROPERTIES:
        aliases = (dict(options.columns).get(name, name), name, *CATALOG_NAMES[name])
        aliases += ("quality",) if name == "status" else ()  # as GeoNet calls it
        heading = next((written[key(alias)] for alias in aliases if key(alias) in written), None)
        if features and not heading and name in ("time", "magnitude"):
            message = f"no property gives the {name}. Name it, as in columns: {{{name}: PROPERTY}}."
            raise ZenchoError(Problem(message, Place(path)))
        values[name] = [feature["properties"].get(heading) for feature in features]
    points = [_point(feature, path) for feature in features]
    values["longitude"], values["latitude"] = ([p[axis] for p in points] for axis in (0, 1))
    # EMSC's third coordinate is a height, so a property comes first.
    depths = zip(values["depth"], points, strict=True)
    values["depth"] = [point[2] if depth is None else depth for depth, point in depths]
    values["id"] = [name or f.get("id") for name, f in zip(values["id"], features, strict=True)]
    columns = {
        _heading(name, cells): arrow.from_texts(["" if c is None else str(c) for c in cells])
        for name, cells in values.items()
    }
    return events_of(path, options, columns, [0] * len(features))


def _heading(name: str, cells: list[Any]) -> str:
    """Returns a column's heading, with the unit of counted times: ms for ComCat, s for others."""
    counts = [abs(cell) for cell in cells if isinstance(cell, int | float)]
    if name not in ("time", "updated") or not counts:
        return name
    return f"{name} ({'ms' if max(counts) >= 1e10 else 's'})"


def _features(text: str, path: Path) -> list[dict[str, Any]]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = getattr(error, "msg", "it is nested too deep, or a number is too long")
        place = Place(path, getattr(error, "lineno", 0), getattr(error, "colno", 0))
        message = f"this JSON is damaged or cut short ({cause}). Download or export it again."
        raise ZenchoError(Problem(message, place)) from None
    features = document.get("features", [document]) if isinstance(document, dict) else document
    if not isinstance(features, list) or not all(
        isinstance(entry, dict) and isinstance(entry.get("properties"), dict) for entry in features
    ):
        message = "this JSON is not GeoJSON features. Export the events as GeoJSON or CSV."
        raise ZenchoError(Problem(message, Place(path)))
    return features


def _point(feature: dict[str, Any], path: Path) -> list[Any]:
    match feature.get("geometry"):
        case None:
            return [None] * 3
        case {"type": "Point", "coordinates": list(coordinates)}:
            return [*coordinates, None, None, None]
    raise ZenchoError(Problem("a feature is not a Point, so it is no earthquake.", Place(path)))
