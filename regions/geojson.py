"""GeoJSON features, as QGIS and geojson.io save them, recast as entries of a region file."""

import re
from dataclasses import replace

from zencho.core.documents import Node
from zencho.core.errors import Problem, ZenchoError
from zencho.regions.entries import LayerEntry

# WGS84, and the national datums within a few metres of it: Japan, North America, Europe, Oceania.
_DEGREES = re.compile(r"(CRS84|\D(4326|4979|4612|6668|4269|4258|4283|7844|4167))$")
_LISTS = ("tags", "stations", "depth", "offset", "below")
_DEPTH_ENDS = (
    re.compile(r"(top|depth_?(top|min)|(top|min)_?depth)(_?km)?"),
    re.compile(r"(bottom|depth_?(bottom|max)|(bottom|max)_?depth)(_?km)?"),
)


def is_geojson(node: Node) -> bool:
    return isinstance(node.value, dict) and "type" in node.value and "regions" not in node.value


def features(document: Node) -> list[Node]:
    system = _child(document, "crs", "properties", "name")
    if system.value and not _DEGREES.search(str(system.value)):
        message = f"the coordinates are in {system.value}. Save the layer in EPSG:4326 (WGS 84)."
        raise ZenchoError(Problem(message, system.place))
    if _child(document, "type").value == "Feature":
        return [document]
    listed = _child(document, "features")
    if not isinstance(listed.value, list) or not listed.value:
        message = "there are no features. Save the polygons as a GeoJSON FeatureCollection."
        raise ZenchoError(Problem(message, listed.place))
    return list(listed.value)


def feature_entry(feature: Node) -> Node:
    """Recasts a feature as the keys of a `FeatureEntry`, without other properties like colour."""
    properties = _child(feature, "properties").value
    given = {
        key.strip().lower(): node
        for key, node in (properties.items() if isinstance(properties, dict) else ())
        if node.value not in (None, "")
    }
    entry = {key: node for key, node in given.items() if key in LayerEntry.model_fields}
    entry |= {key: _listed(entry[key]) for key in _LISTS if key in entry}
    tops, bottoms = ([given[key] for key in filter(end.fullmatch, given)] for end in _DEPTH_ENDS)
    if len(tops) == len(bottoms) == 1 and "depth" not in entry:
        entry["depth"] = Node(tops + bottoms, tops[0].place)
    if "id" not in entry:
        entry["id"] = _id(feature, entry.get("name"))
    about = f'region "{entry["id"].value}"'
    entry["coordinates"] = _polygons(feature, about)
    if "depth" not in entry and "surface" not in entry:
        message = f'{about}: it has no depths. Give it one "top" and one "bottom" property, in km.'
        raise ZenchoError(Problem(message, _child(feature, "properties").place))
    return Node(entry, feature.place)


def _child(node: Node, *keys: str) -> Node:
    """The node under those keys, or an empty one at the last place reached."""
    for key in keys:
        child = node.value.get(key) if isinstance(node.value, dict) else None
        node = child or Node(None, node.place)
    return node


def _id(feature: Node, name: Node | None) -> Node:
    """The feature's own id, unless that is a GIS's row number and there is a name."""
    given = _child(feature, "id")
    if name and not isinstance(given.value, str):
        return replace(name, value=re.sub(r"[^\w.-]+", "_", str(name.value)).strip("_.-"))
    if given.value is None:
        raise ZenchoError(Problem('a feature has no id. Add the property "id".', feature.place))
    return given


def _listed(node: Node) -> Node:
    """Reads "a, b" or "[0, 30]" as a list, since a GIS's attribute table holds no lists."""
    if not isinstance(node.value, str):
        return node
    words = (word.strip(" \"'") for word in re.split(r"[,;、]", node.value.strip(" []")))
    return replace(node, value=[Node(word, node.place) for word in words if word])


def _polygons(feature: Node, about: str) -> Node:
    kind, coordinates = (_child(feature, "geometry", key) for key in ("type", "coordinates"))
    if kind.value not in ("Polygon", "MultiPolygon") or not coordinates.value:
        geometry = f"a {kind.value}" if coordinates.value else "empty"
        message = f"{about}: its geometry is {geometry}. Draw it as a polygon, or delete it."
        raise ZenchoError(Problem(message, kind.place))
    if kind.value == "Polygon":
        coordinates = Node([coordinates], coordinates.place)
    return _in_plan(coordinates, 3)


def _in_plan(node: Node, levels: int) -> Node:
    """Drops the heights that a GIS may add to positions, which lie `levels` lists deep."""
    if not isinstance(node.value, list):
        return node
    inner = [_in_plan(item, levels - 1) for item in node.value] if levels else node.value[:2]
    return Node(inner, node.place)
