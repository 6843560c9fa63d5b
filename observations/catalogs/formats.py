"""Tells a catalogue's format from its content, and hands it to that format's reader."""

import re
from datetime import UTC, tzinfo
from itertools import islice
from pathlib import Path

from zencho.core.compression import first_block, read_blocks
from zencho.core.errors import ZenchoError
from zencho.core.text import marked_encoding, read_text
from zencho.observations.catalogs.batch import EventBatch
from zencho.observations.catalogs.geojson import read_geojson
from zencho.observations.catalogs.jma import is_jma, read_jma
from zencho.observations.catalogs.ndk import is_ndk, read_ndk
from zencho.observations.catalogs.tabular import CATALOG_NAMES, JST, holds_events, read_events
from zencho.observations.catalogs.zmap import is_zmap, read_zmap
from zencho.observations.sources import CatalogSource
from zencho.observations.tables.files import open_table
from zencho.observations.tables.layout import BLANKS
from zencho.observations.tables.positions import read_positions

_HEAD_BYTES = 8192
_FORMAT_ZONES: dict[str | None, tzinfo] = {"fdsn": UTC, "jma_felt": JST}


def read_format(path: Path, options: CatalogSource, zone: tzinfo) -> EventBatch:
    """Reads a file's events, in its order. `zone` is for times that nothing else gives one."""
    name = options.format or _format_of(_head(path))
    if name == "quakeml":
        from zencho.observations.catalogs.quakeml import read_quakeml

        return read_quakeml(read_blocks(path), path, options)
    if name == "geojson":
        return read_geojson(read_text(path, options.encoding), path, options)
    if name == "ndk":
        return read_ndk(read_text(path, options.encoding), path, options)
    if name == "jma":
        return read_jma(path, options)
    table = open_table(path, options, CATALOG_NAMES)
    # Under `columns:`, a swap of two columns leaves ZMAP as ZMAP; a time column does not.
    timed = {"time", "date", "year"} & dict(options.columns).keys()
    if name == "zmap" or (name is None and not timed and is_zmap(table)):
        return read_zmap(table, zone)
    return read_events(table, zone, _FORMAT_ZONES.get(name))


def is_catalog(path: Path) -> bool:
    """Whether the content looks like earthquakes. A file that cannot be opened does not."""
    try:
        head = _head(path)
        name = _format_of(head)
        if name == "quakeml":
            return bool(re.search(r"<(\w+:)?quakeml\b", head, re.IGNORECASE))
        if name == "geojson":
            return bool(re.search(r'"(mag|magnitude)"\s*:|earthquake\.usgs\.gov', head))
        if name:
            return True
        table = open_table(path, None, CATALOG_NAMES)
        if not holds_events(table):
            return is_zmap(table)
        if table.layout.delimiter == BLANKS:  # Prose about a catalogue has such words too.
            for rows in islice(table.pieces(), 1):
                read_positions(rows, table.require("latitude"), table.require("longitude"))
        return True
    except ZenchoError:
        return False


def _head(path: Path) -> str:
    head = first_block(path)[:_HEAD_BYTES]
    text = head.decode(marked_encoding(head) or "ascii", "replace")
    return text.lstrip("\ufeff").replace("\r", "\n")


def _format_of(head: str) -> str | None:
    """Names the format that a file's first lines show, or returns None for a table."""
    if re.match(r"\s*<[?!\w]", head, re.ASCII) and re.search(r"<\?xml|xmlns|</", head):
        return "quakeml"
    if re.match(r'\s*(\[\s*)?\{\s*["}]', head):
        return "geojson"
    return "ndk" if is_ndk(head) else "jma" if is_jma(head) else None
