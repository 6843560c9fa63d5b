"""Waveform files of any format and length, indexed so that a few minutes can be read alone."""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from pathlib import Path
from typing import Literal

import numpy as np

from zencho.core.compression import first_block, read_bytes
from zencho.core.errors import Place, Problem, Warn, ZenchoError
from zencho.observations.sources import find_files
from zencho.observations.waveforms import standard, win
from zencho.observations.waveforms.waveform import Span, Waveform, united

Format = Literal["win", "win32", "miniseed", "sac"]

_PART_BYTES: dict[Format, int] = {"win": 2**22, "win32": 2**22, "miniseed": 2**18, "sac": 2**18}
_SEAL_BYTES = 1024


@dataclass(frozen=True)
class Part:
    """Some bytes of a file that can be decoded without the others."""

    start: int
    end: int
    spans_us: Sequence[Span]


@dataclass(frozen=True)
class WaveformFile:
    path: Path
    format: Format
    parts: Sequence[Part] = ()
    seal: int = 0
    """A checksum of its first and last bytes, by which a file that has only grown is known."""

    @property
    def end(self) -> int:
        return self.parts[-1].end if self.parts else 0


def waveform_files(pattern: Path) -> list[Path]:
    """Lists the files of a pattern. A folder is searched to any depth, as archives are nested."""
    return find_files(pattern / "**" / "*" if pattern.is_dir() else pattern)


def waveform_format(path: Path) -> Format | None:
    head = first_block(path)[:_SEAL_BYTES]
    if standard.RECORD.match(head) and b"\0" in head:
        return "miniseed"
    if standard.sac_order(head):
        return "sac"
    if win.is_win(path):
        return "win32" if head[:4] == bytes(4) else "win"
    return None


def index_file(
    path: Path, zone: tzinfo, warn: Warn, known: WaveformFile | None = None, growing: bool = False
) -> tuple[WaveformFile, list[Span]]:
    """Indexes a file. Returns the index, and the times that the earlier index `known` lacked.

    `zone` is that of WIN's clocks. A file that is `growing` may end midway without a warning.
    """
    if not (kind := waveform_format(path)):
        raise ZenchoError(Problem("this is not WIN, WIN32, miniSEED or SAC.", Place(path)))
    content = _Content(path)
    if not known or known.seal != content.seal(known.end):
        known = WaveformFile(path, kind)
    start = known.end or (standard.SAC_HEADER_BYTES if kind == "sac" else 0)
    size = content.size
    if kind == "sac":
        size = standard.SAC_HEADER_BYTES + 4 * standard.sac_count(content.head)
    new = list(_parts(content, kind, start, min(size, content.size), zone, warn))
    edges = np.array([start, *(at for part in new for at in (part.start, part.end)), size])
    lost = edges.reshape(-1, 2)
    lost = lost[(lost[:, 0] < lost[:, 1]) & ~(growing & (lost[:, 1] == size))]
    for problem in win.damaged(path, lost, size):
        warn(problem)
    parts = list(known.parts)
    for part in new:
        if parts and parts[-1].end == part.start and part.end - parts[-1].start < _PART_BYTES[kind]:
            last = parts.pop()
            part = Part(last.start, part.end, united([*last.spans_us, *part.spans_us]))
        parts.append(part)
    file = WaveformFile(path, kind, parts)
    return replace(file, seal=content.seal(file.end)), covered(new)


def covered(parts: Iterable[Part]) -> list[Span]:
    """Returns the spans of time that these parts hold, merged and in order."""
    return united(span for part in parts for span in part.spans_us)


def read_parts(
    file: WaveformFile, parts: Iterable[Part], zone: tzinfo, warn: Warn
) -> Iterator[Waveform]:
    """Decodes these parts of a file. One that cannot be decoded leaves a gap, and a warning."""
    content = _Content(file.path)
    for part in parts:
        data = content.read(part.start, part.end)
        try:
            if file.format == "miniseed":
                lose = _damage_reporter(file.path, part.start, warn)
                yield from standard.read_miniseed(data, file.path, lose)
            elif file.format == "sac":
                yield standard.read_sac(content.head, data, part.start, file.path)
            else:
                file_header = bytes(4 if file.format == "win32" else 0)
                for piece in win.parse_win(file_header + data, file.path, zone):
                    yield from piece.waveforms
        except ZenchoError as error:
            left_out = f"{len(data):,} bytes from offset {part.start} are left out"
            warn(Problem(f"{left_out}: {error.problems[0].message}", Place(file.path)))


def read_span(
    files: Iterable[WaveformFile], span: Span, zone: tzinfo, warn: Warn
) -> list[Waveform]:
    """Reads every channel between two instants in microseconds. `zone` is that of WIN's clocks."""
    waves = []
    for file in files:
        wanted = (
            (part.start, part.end)
            for part in file.parts
            if any(start < span[1] and end > span[0] for start, end in part.spans_us)
        )
        if parts := [Part(*run, ()) for run in united(wanted, within=0)]:
            waves += [wave.between(*span) for wave in read_parts(file, parts, zone, warn)]
    return [wave for wave in waves if len(wave)]


class _Content:
    """Reads ranges of a file's bytes. A packed file is unpacked whole, once."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._unpacked: bytes | None = None
        self.head = self.read(0, _SEAL_BYTES)
        if first_block(path)[: len(self.head)] != self.head:
            self._unpacked = read_bytes(path)
            self.head = self._unpacked[:_SEAL_BYTES]
        self.size = path.stat().st_size if self._unpacked is None else len(self._unpacked)

    def read(self, start: int, end: int) -> bytes:
        if self._unpacked is not None:
            return self._unpacked[start:end]
        with self.path.open("rb") as file:
            file.seek(start)
            return file.read(end - start)

    def seal(self, end: int) -> int:
        return zlib.crc32(self.head[:end] + self.read(max(end - _SEAL_BYTES, 0), end))


def _parts(
    content: _Content, kind: Format, at: int, size: int, zone: tzinfo, warn: Warn
) -> Iterator[Part]:
    while at < size:
        data = content.read(at, min(at + _PART_BYTES[kind], size))
        if kind == "miniseed":
            runs = list(standard.whole_records(data))
        elif kind == "sac":
            runs = [(0, len(data) // 4 * 4)] if len(data) >= 4 else []
        else:
            runs = win.whole_seconds(data, zone, win32=kind == "win32")[0]
        for start, end in runs:
            whole = data[start:end]
            if kind == "miniseed":
                lose = _damage_reporter(content.path, at + start, warn)
                spans = standard.miniseed_spans(whole, content.path, lose)
            elif kind == "sac":
                spans = [standard.read_sac(content.head, whole, at, content.path).span_us]
            else:
                spans = win.whole_seconds(whole, zone, win32=kind == "win32")[1]
            yield Part(at + start, at + end, united(spans))
        if len(data) < _PART_BYTES[kind]:
            return
        at += runs[-1][1] if runs else len(data) // 2


def _damage_reporter(path: Path, offset: int, warn: Warn) -> standard.Lose:
    return lambda start, end: warn(next(win.damaged(path, offset + np.array([[start, end]]), -1)))
