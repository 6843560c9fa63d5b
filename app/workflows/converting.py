"""Any input file as plain CSV."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, suppress
from datetime import UTC
from itertools import islice
from pathlib import Path
from typing import TextIO, get_args

import numpy as np

from zencho.core.documents import Node
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.observations.catalogs.load import is_catalog, read_catalog_file
from zencho.observations.series.channel_table import is_channel_table
from zencho.observations.series.source import SeriesFormat, SeriesSource
from zencho.observations.sources import CatalogFormat, CatalogSource, find_files
from zencho.observations.waveforms.files import index_file, read_parts, waveform_format
from zencho.observations.waveforms.waveform import Waveform
from zencho.observations.waveforms.win import is_win
from zencho.reports.csv_text import numbers, texts, times, write_columns, write_rows
from zencho.reports.exports import write_catalog
from zencho.workflows.console import warn, warn_of_utc

_STANDARD = ("miniseed", "sac")
_SMALL_BYTES = 2**22
"""No table of channels or offsets is larger, so a large catalogue is not read again as one."""


def convert_file(path: Path, options: Mapping[str, object], out: TextIO) -> None:
    """Writes a file as plain CSV. `options` are the keys of a `catalog:` or `series:` entry."""
    if find_files(path) != [path]:
        raise ZenchoError(Problem("this is not one file. Convert them one at a time.", Place(path)))
    if waves := _standard_waveforms(path):
        _convert_waveforms(path, waves, options, out)
        return
    entry = Node.of({"path": path, **options}, Place(path))
    if holds_series(path, options):
        _convert_series(path, entry.validate(SeriesSource), out)
        return
    source = entry.validate(CatalogSource)
    try:
        batch = read_catalog_file(path, source, UTC)
    except ZenchoError:
        if use := _other_use(path):
            raise ZenchoError(Problem(use, Place(path))) from None
        raise
    for note in batch.notes:
        warn(note)
    if batch.used_default_zone:
        warn_of_utc(path)
    write_catalog(out, batch.catalog)


def holds_series(path: Path, options: Mapping[str, object]) -> bool:
    """Whether to read the file as series. If unsure, the catalogue reader says what it lacks."""
    columns = options.get("columns")
    named = set(columns) if isinstance(columns, dict) else set()
    catalogs, series = (set(get_args(kind)) for kind in (CatalogFormat, SeriesFormat))
    if (
        "channel" in options
        or is_win(path)
        or named & {"channel", "value"}
        or options.get("format") in series - catalogs
    ):
        return True
    if named & {"latitude", "longitude", "depth", "magnitude"} or is_catalog(path):
        return False
    from zencho.observations.series.describing import is_series

    return options.get("format") not in catalogs - series and is_series(path)


def _other_use(path: Path) -> str | None:
    """Says where a file belongs that is no catalogue, if it is another table that Zencho reads."""
    from zencho.observations.positions.offsets import read_offsets
    from zencho.observations.positions.stations import is_station_list
    from zencho.observations.waveforms.win_table import read_win_table

    if is_channel_table(path):
        return 'a channel table holds no observations. Name it under "channels:" in a project.'
    with suppress(ZenchoError):
        if is_station_list(path):
            return "a list of stations holds no observations. Give it to zencho fault --stations."
    with suppress(ZenchoError):
        if path.stat().st_size < _SMALL_BYTES and read_win_table(path):
            return "a WIN channel table holds no samples. Give it as --win-table, with a WIN file."
    with suppress(ZenchoError):
        if path.stat().st_size < _SMALL_BYTES and read_offsets(path):
            return "a table of offsets needs no converting. Give it to zencho fault as it is."
    return None


def _standard_waveforms(path: Path) -> Iterator[Waveform] | None:
    """Reads a miniSEED or SAC file, or a tar archive that begins with one. Otherwise None."""
    try:
        return _waveforms(path, path) if waveform_format(path) in _STANDARD else None
    except ZenchoError:
        from zencho.observations.series.formats import archives

        if not archives.is_tar(path):
            raise
    with closing(archives.members(path)) as members:
        if not any(waveform_format(copy) in _STANDARD for _, copy in islice(members, 1)):
            return None
    return (
        wave
        for name, copy in archives.members(path)
        for wave in _waveforms(copy, Path(f"{path}/{name}"))
    )


def _waveforms(path: Path, label: Path) -> Iterator[Waveform]:
    """Reads one miniSEED or SAC file, which messages call `label`."""

    def tell(problem: Problem) -> None:
        warn(Problem(problem.message, Place(label)))

    try:
        if waveform_format(path) not in _STANDARD:
            tell(Problem("this is not miniSEED or SAC, and is left out."))
            return
        file = index_file(path, UTC, tell)[0]
        if not file.parts:
            raise ZenchoError("it holds no whole samples. Copy it again.")
        yield from read_parts(file, file.parts, UTC, tell)
    except ZenchoError as error:
        named = (Problem(problem.message, Place(label)) for problem in error.problems)
        raise ZenchoError(*named) from None


def _convert_waveforms(
    path: Path, waves: Iterable[Waveform], options: Mapping[str, object], out: TextIO
) -> None:
    if options:
        message = "miniSEED and SAC are in UTC, and name their own channels. Give no option."
        raise ZenchoError(Problem(message, Place(path)))
    for number, wave in enumerate(waves):
        if not number:
            write_rows(out, [("time", "channel", "value")])
        names = np.full(len(wave), wave.channel, object)
        # By way of text, so that a 32-bit 0.1 stays 0.1.
        values = wave.counts.astype(str if wave.counts.dtype == np.float32 else float).astype(float)
        write_columns(out, (times(wave.times_us), texts(names), numbers(values)))


def _convert_series(path: Path, source: SeriesSource, out: TextIO) -> None:
    from zencho.observations.series.reading import read_samples

    started = assumed = False
    for samples in read_samples(path, source):
        for note in samples.warnings:
            warn(note)
        if not started:
            write_rows(out, [("time", "channel", "value")])
        started, assumed = True, assumed or samples.zone_assumed
        order = samples.time_us.argsort(kind="stable")
        names, values = samples.channel[order], samples.value[order]
        write_columns(out, (times(samples.time_us[order]), texts(names), numbers(values)))
    if assumed:
        warn_of_utc(path)
