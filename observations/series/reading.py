"""From a series file of any format to its samples, as recorded."""

from collections.abc import Container, Iterator
from contextlib import closing
from dataclasses import replace
from datetime import UTC, tzinfo
from pathlib import Path

from zencho.core.compression import ZIP, first_block
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.text import read_text
from zencho.observations.positions import geonet as geonet_epochs
from zencho.observations.positions import rtklib
from zencho.observations.series.fills import with_fills_flagged
from zencho.observations.series.formats import (
    geonet,
    jma_strain,
    jma_weather,
    pbo_csv,
    pbo_pos,
    tabular,
    tenv3,
    win,
)
from zencho.observations.series.samples import Samples
from zencho.observations.series.source import SeriesOptions
from zencho.observations.tables.files import OLD_EXCEL, PARQUET, text_blocks
from zencho.observations.tables.headings import key
from zencho.observations.waveforms.win import is_win

_OF_LINES = {
    "jma_strain": jma_strain,
    "rtklib": rtklib,
    "geonet_epochs": geonet_epochs,
    "geonet": geonet,
    "tenv3": tenv3,
    "pbo_pos": pbo_pos,
}
"""Formats whose readers take the whole text."""
_OF_TABLES = {"pbo_csv": pbo_csv, "jma_weather": jma_weather}
"""Formats whose readers take the first lines, and open the rest as a table."""
_HEAD_BYTES = 2**14


def read_samples(
    path: Path,
    options: SeriesOptions | None = None,
    zone: tzinfo = UTC,
    wanted: Container[str] | None = None,
) -> Iterator[Samples]:
    """Yields a file's samples in batches, in the file's units, with nothing sorted or merged.

    `zone` is for times that carry none. Channels that are not `wanted` may come without samples.
    """
    options = options or SeriesOptions()
    if options.format == "win" or (options.format is None and is_win(path)):
        for samples in win.read(path, options, zone, wanted):
            yield with_fills_flagged(samples, options.missing)
        return
    try:
        head = text_head(path, options.encoding)
    except ZenchoError:
        from zencho.observations.series.formats import archives

        if not archives.is_tar(path):
            raise
        yield from archives.read(
            path, lambda file: _read(file, text_head(file, options.encoding), options, zone, wanted)
        )
    else:
        yield from _read(path, head, options, zone, wanted)


def text_head(path: Path, encoding: str | None = None) -> str:
    """Returns the first lines of a text file, or "" for Parquet and workbooks."""
    if first_block(path)[:4] in (PARQUET, ZIP, OLD_EXCEL):
        return ""
    with closing(text_blocks(path, encoding)) as blocks:
        return next(blocks, b"")[:_HEAD_BYTES].decode(errors="ignore")


def special_format(head: str) -> str | None:
    """Names the format that these first lines show, or returns None for a plain table."""
    formats = _OF_LINES | _OF_TABLES
    return next((name for name, module in formats.items() if module.matches(head)), None)


def _read(
    path: Path, head: str, options: SeriesOptions, zone: tzinfo, wanted: Container[str] | None
) -> Iterator[Samples]:
    name = options.format or special_format(head) or "csv"
    _check_keys(path, options, name)
    batches: Iterator[Samples]
    if name in _OF_LINES:
        batches = _OF_LINES[name].read(read_text(path, options.encoding), path, options)
    elif name in _OF_TABLES:
        batches = _OF_TABLES[name].read(head, path, options)
    else:
        batches = tabular.read(path, options, zone, wanted)
    units = {key(channel): unit for channel, unit in options.units}
    has_rows = False
    for samples in batches:
        has_rows |= bool(samples.channels or samples.warnings)
        if units:
            channels = (replace(c, unit=units.get(key(c.id), c.unit)) for c in samples.channels)
            samples = replace(samples, channels=tuple(channels))
        yield with_fills_flagged(samples, options.missing)
    if not has_rows:
        yield Samples.nothing(Problem(f"it has no rows in the format {name}.", Place(path)))


def _check_keys(path: Path, options: SeriesOptions, name: str) -> None:
    """Refuses a key that would have no effect on this format."""
    is_plain = name not in _OF_LINES | _OF_TABLES
    if options.win_table or options.status:
        message = "win_table: and status: are for WIN files, which this is not. Remove them."
    elif is_plain and options.station:
        message = "station: is for GNSS and JMA weather files. Name this one's with channel:."
    elif not is_plain and (options.channel or options.units):
        message = f"a {name} file names its own channels and units. Remove channel: and units:."
    elif name == "jma_strain" and options.station:
        message = "this table names its own stations. Remove station:."
    else:
        return
    raise ZenchoError(Problem(message, Place(path)))
