"""The entries of a project file that name data files, and say how to read them."""

import glob
import re
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from zencho.core.errors import Place, Problem, ZenchoError, suggest
from zencho.core.hours import format_duration, parse_duration
from zencho.core.options import Delay, Names, Options, ProjectPath, Zone

CatalogFormat = Literal[
    "csv", "zmap", "fdsn", "jma", "jma_felt", "quakeml", "geojson", "ndk", "parquet", "xlsx"
]
_WILDCARD = re.compile(r"[*?[]")
_LITTER = (".", "~$")
"""How the names of hidden files, and of the lock files of an open spreadsheet, begin."""


def _pairs(value: object) -> tuple[tuple[str, str], ...]:
    if isinstance(value, tuple):
        value = dict(value)
    if not isinstance(value, dict) or not all(
        isinstance(item, str | int | float) for item in value.values()
    ):
        raise ValueError("Write it as name: value pairs, as in {depth: km}.")
    return tuple((str(key), str(item)) for key, item in value.items())


def _silence(value: object) -> timedelta | str:
    if value in ("auto", "never", None):
        return str(value or "auto")
    try:
        duration = value if isinstance(value, timedelta) else parse_duration(str(value))
    except ValueError as error:
        raise ValueError(f"{error} Or write auto or never.") from None
    if duration <= timedelta(0):
        raise ValueError("It must be longer than zero, such as 6h. Or write auto or never.")
    return duration


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _known_encoding(value: object) -> str:
    try:
        b"text".decode(str(value), "ignore")
    except (LookupError, ValueError):
        raise ValueError(f'"{value}" is not an encoding. Try utf-8, shift_jis or cp1252.') from None
    return str(value)


def _box(edges: tuple[float, ...]) -> tuple[float, ...]:
    if len(edges) == 4:
        west, east, south, north = edges
        longitudes = west != east and all(-180 <= edge <= 360 for edge in (west, east))
        if longitudes and -90 <= south < north <= 90:
            return edges
    raise ValueError("Write it as [west, east, south, north], in degrees: [138, 141, 34, 37].")


Box = Annotated[tuple[float, ...], AfterValidator(_box)]
"""West, east, south and north, in degrees."""
Pairs = Annotated[
    tuple[tuple[str, str], ...],
    PlainValidator(_pairs, json_schema_input_type=dict[str, str | int]),
    PlainSerializer(dict),
]
"""A mapping in YAML, held as pairs so that its owner stays hashable."""
Silence = Annotated[
    timedelta | Literal["auto", "never"],
    PlainValidator(_silence),
    PlainSerializer(lambda value: value if isinstance(value, str) else format_duration(value)),
    WithJsonSchema({"type": "string", "examples": ["6h", "auto", "never"]}),
]


class TableOptions(Options):
    """What a table cannot say about itself."""

    timezone: Zone | None = None
    """The zone of times that carry none. Default: the format's own, else the project's."""
    columns: Pairs = ()
    """Which column holds what, by header or by number from 1: `{magnitude: Mj, depth: 5}`."""
    units: Pairs = ()
    """The unit of a column, where the header does not give it: `{depth: m}`."""
    missing: Names = ()
    """Values that mean "not measured", such as 999999. Empty cells, NaN and NA always do."""
    date_order: Annotated[Literal["ymd", "dmy", "mdy"] | None, BeforeValidator(_lower)] = None
    """How to read a date such as 03/04/2024: `dmy` is 3 April, and `mdy` is 4 March."""
    decimal: Annotated[Literal["point", "comma"] | None, BeforeValidator(_lower)] = None
    """How to read 1,234: with `comma` it is a little over one. Default: as the file shows."""
    encoding: Annotated[str, PlainValidator(_known_encoding, json_schema_input_type=str)] | None = (
        None
    )
    """The text encoding, such as `shift_jis`. Default: found from the content."""


class FileSource(TableOptions):
    """One file, or the files that match a pattern."""

    path: ProjectPath
    """A file, or a pattern such as `data/*.csv`, relative to the project folder."""
    format: Annotated[str | None, BeforeValidator(_lower)] = None
    """The file format. Default: found from the content."""
    latency: Delay = timedelta(0)
    """How long after it happens an observation is at hand. A replay delays it by this much."""

    @model_validator(mode="before")
    @classmethod
    def _bare_path(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str | Path) else value

    def files(self) -> list[Path]:
        return find_files(self.path)


class FedSource(FileSource):
    """An entry that may name a service in place of `path`. feeds/registry.py adds those keys."""

    path: ProjectPath = Path()
    """A file, or a pattern such as `data/*.csv`, relative to the project folder."""


class CatalogSource(FedSource):
    """An earthquake catalogue: files, or a service."""

    format: Annotated[CatalogFormat | None, BeforeValidator(_lower)] = None
    """The file format. Default: found from the content."""
    silent_after: Silence = "auto"
    """This long with no event at all is no data, not quiet. Or `auto`, or `never`."""


def find_files(path: Path) -> list[Path]:
    """Lists the file at `path`, the files in that folder, or those that match it, 2 before 10.

    A pattern may match nothing, since its files may be yet to come. A plain name must exist.
    """
    # What exists is taken as written, so a project may live in a folder named "Izu [2024]".
    root = next((part for part in (path, *path.parents) if _exists(part)), Path())
    pattern = str(path.relative_to(root))
    if root == path:
        if not path.is_dir():
            return [path]
        pattern = "*"
    elif not _WILDCARD.search(pattern):
        nearby = sorted(glob.glob("*", root_dir=root))  # noqa: PTH207
        name = Path(pattern).parts[0]
        kind = "file" if name == pattern else f'folder "{name}"'
        hint = suggest(name, nearby) if nearby else "Check the path."
        raise ZenchoError(Problem(f"there is no such {kind}. {hint}", Place(path)))
    found = (root / name for name in glob.glob(pattern, root_dir=root, recursive=True))  # noqa: PTH207
    files = [file for file in found if not file.name.startswith(_LITTER) and file.is_file()]
    return sorted(files, key=natural_order)


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        return False


def natural_order(path: Path | str) -> tuple[list[int | str], str]:
    parts = re.split(r"([0-9]+)", str(path).casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], str(path)
