"""Fault rectangles, vectors and points, from the GeoJSON files in .zencho/layers/."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from zencho.core.hours import hour_at_or_after
from zencho.core.options import parse_instant
from zencho.engine.definition.project import Project
from zencho.engine.store.store import STATE_FOLDER
from zencho.reports.map.outline import Frame
from zencho.reports.map.packing import Piece


def layer_files(folder: Path) -> list[Path]:
    return sorted((folder / STATE_FOLDER / "layers").glob("[!.]*.geojson"))


def page_path(reports: Path, name: str) -> Path | None:
    """The file of this name within the reports. No name or link leads out of them."""
    if any(part.startswith(".") for part in name.split("/")) or "\\" in name:
        return None
    try:
        path = (reports / name).resolve()
        return path if path.is_relative_to(reports.resolve()) and path.is_file() else None
    except (OSError, ValueError, RuntimeError):
        return None


def read_layers(project: Project, reports: Path) -> Piece:
    """Returns the shapes of every layer, and the files that cannot be read, which hide no other."""
    shapes, unread = [], []
    for path in layer_files(project.folder):
        try:
            document = json.loads(path.read_bytes())
            features = document.get("features", [document])
            shapes += [part for feature in features for part in _shapes(feature, project, reports)]
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as why:
            unread.append({"file": path.name, "why": str(why)})
    return {"shapes": shapes, "unread": unread}


def _shapes(feature: Any, project: Project, reports: Path) -> Iterator[Piece]:
    properties, frame = feature.get("properties") or {}, Frame.of(project)
    texts = {name: str(properties.get(name) or "") for name in ("time", "label", "kind", "page")}
    time_us = parse_instant(texts["time"], project.settings.timezone) if texts["time"] else None
    kind, parts = feature["geometry"]["type"], feature["geometry"]["coordinates"]
    shape = kind.removeprefix("Multi")
    if shape not in ("Point", "LineString", "Polygon"):
        raise ValueError(f"a {kind} cannot be drawn. Use Polygon, LineString or Point.")
    for part in [parts] if shape == kind else parts:
        points = np.atleast_2d(np.array(part[0] if shape == "Polygon" else part, dtype=float))
        if points.ndim != 2 or points.shape[1] < 2 or not np.isfinite(points).all():
            raise ValueError("each position must be a longitude and a latitude.")
        points[:, 0] = frame.longitude(points[:, 0])
        yield {
            "shape": shape,
            "points": points.round(5).tolist(),
            "hour": None if time_us is None else hour_at_or_after(time_us),
            "label": texts["label"],
            "kind": texts["kind"],
            "page": texts["page"] if page_path(reports, texts["page"]) else None,
        }
