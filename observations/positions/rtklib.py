"""RTKLIB's solutions (.pos), in each of its forms of time and of coordinates."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import DAY_US, HOUR_US, SECOND_US, to_us
from zencho.observations.positions.epochs import Epochs, data_lines, station_of
from zencho.observations.positions.track import PositionTrack, earth_centred, geodetic
from zencho.observations.series.geodesy import local_axes
from zencho.observations.series.samples import Samples
from zencho.observations.series.source import SeriesOptions

_COLUMNS = re.compile(
    r"^[ \t]*%\W*(GPST|UTC|JST)\W+(latitude\(deg|latitude\(d'|x-ecef|e-baseline).*$", re.MULTILINE
)
_BASE = re.compile(r"^[ \t]*% *ref pos *:(.*)$", re.MULTILINE)
_CARRIER_PHASE = (1, 2, 6)
"""Of the quality Q: fixed, float and PPP."""
_GPS_EPOCH_US = to_us(datetime(1980, 1, 6, tzinfo=UTC))
_WEEK_US = 7 * DAY_US


def matches(head: str) -> bool:
    return bool(_COLUMNS.search(head))


def read(text: str, path: Path, options: SeriesOptions) -> Iterator[Samples]:
    for track in tracks(text, path, options):
        rough = 0 if track.rough is None else int(track.rough.sum())
        message = f"{rough:,} of {len(track):,} epochs are solved from code alone (Q is 3, 4 or 5)"
        notes = (Problem(f"{message}, and enter no value.", Place(path)),) if rough else ()
        yield replace(track.samples(), warnings=notes)


def tracks(text: str, path: Path, options: SeriesOptions) -> Iterator[PositionTrack]:
    """Yields a track for each header. A restarted receiver writes another, maybe in a new form."""
    headers = list(_COLUMNS.finditer(text))
    if not headers or data_lines(text[: headers[0].start()], ("%", "#")):
        message = (
            'the line "%  GPST  latitude(deg) …", which names the time system and the columns, '
            "must come before the rows. Have RTKLIB write it: out-outhead=on."
        )
        raise ZenchoError(Problem(message, Place(path)))
    begins, zero = 0, None
    for header, following in zip(headers, [*headers[1:], None], strict=True):
        body = text[header.end() : following.start() if following else len(text)]
        lines = data_lines(body, ("%", "#"), text.count("\n", 0, header.end()) + 1)
        preamble, begins = text[begins : header.start()], header.end()
        if lines:
            track = _track(options.station or station_of(path), path, header, preamble, lines)
            assert track.zero_m is not None
            zero = track.zero_m if zero is None else zero
            shift = local_axes(track.latitude, track.longitude) @ (track.zero_m - zero)
            yield replace(track, moved_m=track.moved_m + shift, zero_m=zero)


def _track(
    station: str, path: Path, header: re.Match[str], preamble: str, lines: list[tuple[int, str]]
) -> PositionTrack:
    system, form = header.groups()
    clock = 6 if "/" in lines[0][1] else 2
    width = 7 if form.endswith("'") else 3
    expected = "a time, a position, a quality and a count of satellites, as the header has them"
    epochs = Epochs(path, lines, clock + width + 2, expected)
    given = epochs.numbers[:, clock : clock + width]
    base = _base(preamble)
    if form == "e-baseline":
        if base is None:
            message = (
                'its baselines start at a "% ref pos" that the header does not give. '
                "Keep the header, or have RTKLIB write positions: out-solformat=xyz."
            )
            raise ZenchoError(Problem(message, Place(path, lines[0][0] - 1)))
        xyz = base + given @ local_axes(*geodetic(base)[:2])
    else:
        xyz = given if form == "x-ecef" else earth_centred(_degrees(given))
    frame = "RTKLIB" + (" with heights above the geoid" if "/geodetic" in preamble else "")
    fixed = (np.nan, np.nan)
    if base is not None:
        latitude, longitude, height = geodetic(base)
        fixed = (round(longitude, 5), round(latitude, 5))
        frame += f" from a base at {latitude:.6f}, {longitude:.6f}, {height:.1f} m"
    times = _times(epochs, clock, system)
    track = PositionTrack.from_earth_centred(station, times, epochs.on_earth(xyz), frame)
    return replace(track, fixed=fixed, rough=~np.isin(epochs.numbers[:, -2], _CARRIER_PHASE))


def _times(epochs: Epochs, fields: int, system: str) -> IntArray:
    if fields == 6:
        times = epochs.calendar_us()
    else:
        week, second = epochs.numbers[:, :2].T
        bad = (week % 1 > 0) | (week < 0) | (week > 9999) | (second < 0) | (second > 604_801)
        epochs.refuse(bad, "does not begin with a GPS week and a second of that week")
        times = _GPS_EPOCH_US + week.astype(np.int64) * _WEEK_US
        times += np.round(second * SECOND_US).astype(np.int64)
    return gps_to_utc(times) if system == "GPST" else times - 9 * HOUR_US * (system == "JST")


def _degrees(given: FloatArray) -> FloatArray:
    """Returns latitude, longitude and height. Angles may come as degrees, minutes and seconds."""
    if given.shape[-1] == 3:
        return given
    angles = [given[..., :3], given[..., 3:6]]
    # The sign is that of the degrees, even if they are -0.
    degrees = [np.copysign(np.abs(dms) @ [1, 1 / 60, 1 / 3600], dms[..., 0]) for dms in angles]
    return np.stack([*degrees, given[..., 6]], axis=-1)


def _base(preamble: str) -> FloatArray | None:
    """The base station of a relative solution, in earth-centred coordinates."""
    lines = _BASE.findall(preamble)
    given = np.array(re.findall(r"-?\d+\.?\d*", lines[-1] if lines else ""), float)
    if len(given) not in (3, 7) or not given.any():
        return None
    return given if np.linalg.norm(given) > 1e6 else earth_centred(_degrees(given))


def gps_to_utc(gps_us: IntArray) -> IntArray:
    """Converts GPS time to UTC. A leap second gets the time of the second before it."""
    return gps_us - SECOND_US * np.searchsorted(_leaps_gps_us(), gps_us, side="right")


@cache
def _leaps_gps_us() -> IntArray:
    """Returns the GPS time at which each leap second began. Upgrading tzdata brings new ones."""
    lines = (files("tzdata.zoneinfo") / "leapseconds").read_text(encoding="utf-8").splitlines()
    rows = [line.split() for line in lines if line.startswith("Leap")]
    # Each is added at the end of June or of December.
    ends = [
        datetime(int(year) + (month == "Dec"), 1 if month == "Dec" else 7, 1, tzinfo=UTC)
        for _, year, month, *_ in rows
    ]
    since = np.array([end for end in map(to_us, ends) if end > _GPS_EPOCH_US])
    return np.asarray(since + SECOND_US * np.arange(len(since)), np.int64)
