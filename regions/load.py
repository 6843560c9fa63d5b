"""From the `regions:` key of a project file to its regions."""

import glob
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from zencho.core.documents import Node, read_document
from zencho.core.errors import Place, Problem, ZenchoError, suggest
from zencho.regions import geojson
from zencho.regions.entries import FeatureEntry, GridEntry, LayerEntry, RegionEntry
from zencho.regions.grid import grid_regions
from zencho.regions.region import Region
from zencho.regions.region_set import RegionSet
from zencho.regions.shapes.lattice import ShapeError
from zencho.regions.shapes.layer import Layer, Parts, outline
from zencho.regions.shapes.polyhedron import Polyhedron, polyhedron
from zencho.regions.shipped import PREFIX, locate
from zencho.regions.surfaces import Surface, load_surface

_ENOUGH_COVERAGE = 0.95


def load_regions(node: Node, folder: Path) -> RegionSet:
    """Reads all that the node names, with paths relative to `folder`, or reports every mistake."""
    loader = _Loader(folder)
    loader.add(node)
    if loader.problems:
        raise ZenchoError(*dict.fromkeys(loader.problems))
    if not loader.regions:
        message = "there are no regions. List some, or name a file or builtin:kanto-tokai."
        raise ZenchoError(Problem(message, node.key_place or node.place))
    return RegionSet(loader.regions, loader.warnings)


class _Loader:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.regions: list[Region] = []
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []
        self.places: dict[str, Place] = {}
        self.files: set[Path] = set()
        self.surfaces: dict[str, Surface] = {}

    @contextmanager
    def noting(self, place: Place, about: str = "") -> Iterator[None]:
        """Collects the problems raised, so that one mistake does not hide the next."""
        try:
            yield
        except ShapeError as error:
            self.problems.append(Problem(f"{about}: {error}", place))
        except ZenchoError as error:
            self.problems += [replace(p, place=p.place or place) for p in error.problems]

    def add(self, node: Node) -> None:
        with self.noting(node.place):
            if isinstance(node.value, list):
                for item in node.value:
                    self.add(item)
            elif isinstance(node.value, str):
                for path in self.paths(node.value):
                    with self.noting(node.place):
                        self.add_file(path)
            elif isinstance(node.value, dict) and "grid" in node.value:
                self.add_grid(node)
            elif isinstance(node.value, dict):
                self.add_region(node, RegionEntry)
            elif node.value is not None:
                raise ZenchoError("this must be a region, a grid or the name of a file.")

    def paths(self, pattern: str) -> list[Path]:
        path = locate(pattern, self.folder, "regions")
        if path.is_file():
            return [path]
        names = glob.glob(str(Path(pattern).expanduser()), root_dir=self.folder, recursive=True)  # noqa: PTH207
        if paths := [*filter(Path.is_file, map(self.folder.joinpath, sorted(names)))]:
            return paths
        beside = [other.name for other in path.parent.glob("*.*")]
        hint = suggest(path.name, [*beside, f"{PREFIX}kanto-tokai"])
        hint = hint if hint.endswith("?") else "Paths start from the project's folder."
        raise ZenchoError(f'no file matches "{pattern}". {hint}')

    def add_file(self, path: Path) -> None:
        if path.resolve() in self.files:
            raise ZenchoError(f"{path.name} is named twice among the regions. Remove one.")
        self.files.add(path.resolve())
        document = read_document(path)
        if geojson.is_geojson(document):
            for feature in geojson.features(document):
                with self.noting(feature.place):
                    self.add_region(geojson.feature_entry(feature), FeatureEntry)
        else:
            self.add_yaml(document)

    def add_yaml(self, document: Node) -> None:
        """Adds the regions of a file that has the key `regions`, or is just the list."""
        if isinstance(document.value, list):
            document = Node({"regions": document}, document.place)
        keys: dict[str, Node] = document.value if isinstance(document.value, dict) else {}
        if "regions" not in keys or not keys["regions"].value:
            message = 'there are no regions here. Write "regions:" and a list, or use GeoJSON.'
            raise ZenchoError(Problem(message, document.place))
        for key, node in keys.items():
            if key == "regions":
                self.add(node)
            else:
                message = f'there is no key "{key}". This file holds only "regions:".'
                self.problems.append(Problem(message, node.key_place))

    def add_grid(self, node: Node) -> None:
        place = node.find("grid").place
        with self.noting(place, "grid"):
            for region in grid_regions(node.validate(GridEntry, about="grid")):
                self.claim(region.id, place, 'Give this grid a "prefix".')
                self.regions.append(region)

    def add_region(self, node: Node, model: type[RegionEntry] | type[FeatureEntry]) -> None:
        about = "region"
        if "id" in node.value and isinstance(name := node.value["id"].value, str | int | float):
            about = f'region "{name}"'
            with self.noting(node.place):
                self.claim(str(name), node.value["id"].place, "Rename one of the two.")
        entry = node.validate(model, about=about)
        keys = (key for key in ("polygon", "faces", "vertices", "coordinates") if key in node.value)
        drawn = node.value[next(keys)]
        with self.noting(drawn.key_place or drawn.place, about):
            shape: Layer | Polyhedron
            if isinstance(entry, RegionEntry) and entry.vertices:
                shape = polyhedron(entry.vertices, entry.faces)
            elif isinstance(entry, RegionEntry):
                shape = self.layer(entry, [[entry.polygon or ()]], node.find("surface").place)
            else:
                shape = self.layer(entry, entry.coordinates, node.find("surface").place)
            name, name_ja = entry.name or "", entry.name_ja or ""
            self.regions.append(
                Region(entry.id, shape, name, entry.tags, entry.stations, entry.reach_km, name_ja)
            )

    def layer(self, entry: LayerEntry, parts: Parts, place: Place) -> Layer:
        footprint = outline(parts)
        if entry.surface is None:
            return Layer(footprint, *entry.limits_km)
        layer = Layer(footprint, *entry.limits_km, self.surface(entry.surface, place))
        if not layer.coverage:
            raise ShapeError(f"{entry.surface} does not reach the polygon. Use another surface.")
        if layer.coverage < _ENOUGH_COVERAGE:
            message = (
                f'region "{entry.id}": {entry.surface} lies under only {layer.coverage:.0%} of '
                "the polygon, and the rest holds no events. Trim the polygon or extend the surface."
            )
            self.warnings.append(Problem(message, place))
        return layer

    def surface(self, name: str, place: Place) -> Surface:
        if name not in self.surfaces:
            try:
                self.surfaces[name] = load_surface(name, self.folder)
            except ZenchoError as error:
                placed = (replace(p, place=p.place or place) for p in error.problems)
                raise ZenchoError(*placed) from None
        return self.surfaces[name]

    def claim(self, region_id: str, place: Place, mend: str) -> None:
        if region_id in self.places:
            message = f'the id "{region_id}" is already used at {self.places[region_id]}. {mend}'
            raise ZenchoError(Problem(message, place))
        self.places[region_id] = place
