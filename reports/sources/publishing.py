"""Writes what a watch job has found into the state folder: its page, and its layer of the map."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from zencho.core.durable import write_durably
from zencho.engine.store.store import STATE_FOLDER


def feature(shape: str, coordinates: object, **properties: object) -> dict[str, object]:
    """Returns a GeoJSON feature, such as a "Point"."""
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def publish(
    folder: Path,
    name: str,
    files: Mapping[str, bytes],
    features: Iterable[Mapping[str, Any]],
    **defaults: str,
) -> Path:
    """Writes the `files`, which are keyed by suffix, and the layer. Returns the page's path.

    `folder` is the project's. Each feature links to the page. With none, the layer is removed.
    `defaults` are properties for the features that lack them.
    """
    defaults["page"] = f"events/{name}.html"
    linked = [
        {**shape, "properties": {**defaults, **(shape.get("properties") or {})}}
        for shape in features
    ]
    collection = json.dumps({"type": "FeatureCollection", "features": linked})
    page, layer = _paths(folder, name)
    for suffix, data in files.items():
        write_durably(page.with_suffix(f".{suffix}"), data)
    if linked:
        write_durably(layer, collection.encode())
    else:
        layer.unlink(missing_ok=True)
    return page


def withdraw(folder: Path, name: str, suffixes: Iterable[str]) -> None:
    """Removes what `publish` wrote."""
    page, layer = _paths(folder, name)
    for path in (*(page.with_suffix(f".{suffix}") for suffix in suffixes), layer):
        path.unlink(missing_ok=True)


def _paths(folder: Path, name: str) -> tuple[Path, Path]:
    state = folder / STATE_FOLDER
    return state / "reports" / "events" / f"{name}.html", state / "layers" / f"{name}.geojson"
