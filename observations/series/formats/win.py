"""WIN and WIN32 files as samples of strain, tilt or any other channel."""

from collections.abc import Container, Iterator
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path

import numpy as np

from zencho.core.errors import Place, Problem
from zencho.core.hours import SECOND_US
from zencho.observations.series.flags import Flag, FlagArray
from zencho.observations.series.samples import Description, Samples
from zencho.observations.series.source import SeriesOptions
from zencho.observations.waveforms.waveform import Waveform
from zencho.observations.waveforms.win import read_win
from zencho.observations.waveforms.win_table import WinChannel, read_win_table


def read(
    path: Path, options: SeriesOptions, zone: tzinfo, wanted: Container[str] | None
) -> Iterator[Samples]:
    """Reads counts by hexadecimal id, or with a `win_table` its units by STATION.COMPONENT."""
    table = read_win_table(options.win_table) if options.win_table else {}
    status = dict(options.status)
    for piece in read_win(path, options.timezone or zone):
        waves = [_calibrated(wave, table.get(wave.channel)) for wave in piece.waveforms]
        described = {channel.id: channel for channel, _ in waves}
        notes = [
            f'the status channel "{name}" is not in the file, and flags nothing.'
            for name in sorted(set(status.values()) - described.keys())
        ]
        if table and (counted := sorted({wave.channel for wave in piece.waveforms} - table.keys())):
            notes.append(f"{', '.join(counted)}: not in the win_table, so given in counts.")
        # A status channel has done its job once it has flagged others, and is no stray.
        spent = set() if wanted is None else {n for n in status.values() if n not in wanted}
        names = [name for name in described if name not in spent]
        read = [pair for pair in waves if wanted is None or pair[0].id in wanted]
        flags = []
        for channel, wave in read:
            flagger = status.get(channel.id) or status.get(channel.station or "")
            flags.append(_flags(wave, [other for about, other in waves if about.id == flagger]))
        columns = np.array([names.index(channel.id) for channel, _ in read], dtype=np.int64)
        yield Samples(
            tuple(described[name] for name in names),
            columns.repeat([len(wave) for _, wave in read]),
            np.concatenate([np.empty(0, np.int64), *(wave.times_us for _, wave in read)]),
            np.concatenate([np.empty(0), *(wave.counts for _, wave in read)]),
            np.concatenate([np.empty(0, np.uint8), *flags]),
            zone_assumed=options.timezone is None,
            warnings=(*piece.warnings, *(Problem(note, Place(path)) for note in notes)),
        )


def _calibrated(wave: Waveform, channel: WinChannel | None) -> tuple[Description, Waveform]:
    if channel is None:
        return Description(wave.channel), wave
    place = channel.latitude, channel.longitude, channel.height_m
    description = Description(channel.id, channel.station, None, channel.unit, *place)
    return description, replace(wave, counts=wave.counts * channel.per_count)


def _flags(wave: Waveform, statuses: list[Waveform]) -> FlagArray:
    """Flags as maintenance every second in which a status sample is not zero."""
    flags = np.zeros(len(wave), dtype=np.uint8)
    for status in statuses:
        raised = np.unique(status.times_us[status.counts != 0] // SECOND_US)
        if len(raised):
            flags[np.isin(wave.times_us // SECOND_US, raised)] = Flag.MAINTENANCE
    return flags
