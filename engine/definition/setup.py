"""What an assessment rests on besides its rule base, as JSON that is stored with its hours.

That is the regions, the channel table, the sources' timing, the zone and the probability table.
Every later release must be able to read it, so keys are only ever added.
"""

import base64
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from zencho.core.arrays import FloatArray
from zencho.observations.channels import Channel, ChannelTable, Epoch
from zencho.observations.rows import Kind
from zencho.observations.series.source import SeriesSource
from zencho.observations.sources import CatalogSource
from zencho.regions.region import Region
from zencho.regions.region_set import RegionSet
from zencho.regions.shapes.layer import Layer
from zencho.regions.shapes.polyhedron import Polyhedron
from zencho.regions.shapes.surface import Surface, surface_of

KEYS = ("timezone", "probability")
"""The keys of the project file that are stored as they are written."""
_SOURCES: dict[Kind, type[CatalogSource | SeriesSource]] = {
    "events": CatalogSource,
    "samples": SeriesSource,
}
_TIMING = {"latency", "silent_after", "stuck_after"}
"""The keys of a source that bear on its rows once those are archived. They hold no secret."""


@dataclass(frozen=True)
class Setup:
    regions: RegionSet
    channels: ChannelTable
    sources: Mapping[Kind, Mapping[str, Any]]
    """Each source's entry, by the name that the archive knows it by."""
    keys: Mapping[str, Any]

    def to_json(self) -> str:
        surfaces: dict[Surface, int] = {}
        regions = [vars(r) | {"shape": _shape_data(r.shape, surfaces)} for r in self.regions]
        data = {
            "regions": regions,
            "surfaces": [[*map(_packed, surface.nodes)] for surface in surfaces],
            "channels": self.channels.channels,
            "epochs": self.channels.epochs,
            "sources": {
                kind: {name: entry.model_dump(include=_TIMING) for name, entry in named.items()}
                for kind, named in self.sources.items()
            },
            "keys": self.keys,
        }
        return json.dumps(data, default=vars)

    @staticmethod
    def from_json(text: str) -> "Setup":
        data = json.loads(text)
        surfaces = [surface_of(*map(_unpacked, nodes)) for nodes in data["surfaces"]]
        regions = [
            Region(**_with_tuples(region) | {"shape": _shape(region["shape"], surfaces)})
            for region in data["regions"]
        ]
        channels = tuple(Channel(**channel) for channel in data["channels"])
        epochs = {name: tuple(Epoch(**e) for e in some) for name, some in data["epochs"].items()}
        sources = {
            kind: {
                name: model(path=Path(name), **keys) for name, keys in data["sources"][kind].items()
            }
            for kind, model in _SOURCES.items()
        }
        return Setup(RegionSet(regions), ChannelTable(channels, epochs), sources, data["keys"])


def _shape_data(shape: Layer | Polyhedron, surfaces: dict[Surface, int]) -> dict[str, Any]:
    """Returns a shape's form in JSON. `surfaces` numbers each surface, as regions share them."""
    if isinstance(shape, Polyhedron):
        return {"faces": np.array(shape.faces).tolist()}
    surface = shape.surface and surfaces.setdefault(shape.surface, len(surfaces))
    return {
        "wkb": shape.footprint.wkb_hex,
        "km": [shape.top_km, shape.bottom_km],
        "surface": surface,
    }


def _shape(data: dict[str, Any], surfaces: list[Surface]) -> Layer | Polyhedron:
    if "faces" in data:
        return Polyhedron(_with_tuples(data["faces"]))
    surface = None if data["surface"] is None else surfaces[data["surface"]]
    return Layer(shapely.from_wkb(data["wkb"]), data["km"][0], data["km"][1], surface)


def _with_tuples(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _with_tuples(value) for key, value in data.items()}
    return tuple(map(_with_tuples, data)) if isinstance(data, list) else data


def _packed(array: FloatArray) -> tuple[tuple[int, ...], str]:
    return array.shape, base64.b64encode(array.astype("<f8").tobytes()).decode()


def _unpacked(packed: tuple[list[int], str]) -> FloatArray:
    return np.frombuffer(base64.b64decode(packed[1]), "<f8").reshape(packed[0])
