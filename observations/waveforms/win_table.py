"""WIN channel tables: a line for each channel, with its station, its sensor and its place."""

import math
import re
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.text import read_text

_FUSED_GAIN = re.compile(r"([\d.]+)(-[\d.]+)")
_COLUMNS = (
    "channel, flag, delay, station, component, scale, bits, sensitivity, unit, period, damping, "
    "gain and volts per count"
)


@dataclass(frozen=True)
class WinChannel:
    station: str
    component: str
    unit: str
    per_count: float
    """What one count is in `unit`, within the sensor's flat band."""
    period_s: float
    damping: float
    latitude: float | None = None
    longitude: float | None = None
    height_m: float | None = None
    p_correction_s: float = 0.0
    s_correction_s: float = 0.0

    @property
    def id(self) -> str:
        return f"{self.station}.{self.component}"


def read_win_table(path: Path) -> dict[str, WinChannel]:
    """Reads channels by their hexadecimal ids. A station's place need be on only one line."""
    channels: dict[str, WinChannel] = {}
    problems = []
    for number, line in enumerate(read_text(path).splitlines(), 1):
        if (cells := line.split()) and not cells[0].startswith("#"):
            try:
                name, channel = _channel(cells)
                if channels.setdefault(name, channel) != channel:
                    raise ValueError(f"channel {name} is already described otherwise. Keep one.")
            except ValueError as error:
                problems.append(Problem(str(error), Place(path, number, 0, line)))
    if problems or not channels:
        raise ZenchoError(*problems[:20] or [Problem("this lists no WIN channel.", Place(path))])
    shared = "latitude", "longitude", "height_m", "p_correction_s", "s_correction_s"
    places = {
        channel.station: {field: getattr(channel, field) for field in shared}
        for channel in reversed(channels.values())
        if channel.latitude is not None
    }
    for name, channel in channels.items():
        if channel.latitude is None:
            channels[name] = replace(channel, **places.get(channel.station, {}))
    return channels


def _channel(cells: list[str]) -> tuple[str, WinChannel]:
    if len(cells) > 10 and (fused := _FUSED_GAIN.fullmatch(cells[10])):
        cells = [*cells[:10], *fused.groups(), *cells[11:]]
    if len(cells) < 13 or not re.fullmatch(r"[0-9A-Fa-f]{1,4}", cells[0]):
        raise ValueError(f"a line needs its {_COLUMNS}.")
    sensitivity, period, damping, gain, volts = (_number(cells, n) for n in (7, 9, 10, 11, 12))
    if not (sensitivity and volts and abs(gain) < 400):
        raise ValueError("the sensitivity and the volts per count may not be 0. Give their values.")
    per_count = volts / (sensitivity * 10 ** (gain / 20))
    place: list[float] = []
    if len(cells) > 14 and (_number(cells, 13) or _number(cells, 14)):
        place = [_number(cells, 13), _number(cells, 14)]
        if abs(place[0]) > 90 or abs(place[1]) > 360:
            raise ValueError("columns 14 and 15 are latitude and then longitude, in degrees.")
        # Names may follow at any point, since the height and the corrections are optional.
        place += [*map(float, takewhile(_is_number, cells[15:18]))] or [0.0]
    channel = WinChannel(cells[3], cells[4], cells[8], per_count, period, damping, *place)
    return f"{int(cells[0], 16):04x}", channel


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False


def _number(cells: list[str], index: int) -> float:
    if not _is_number(cells[index]):
        raise ValueError(f'column {index + 1} must be a number, not "{cells[index]}".')
    return float(cells[index])
