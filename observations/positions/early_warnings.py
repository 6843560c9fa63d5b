"""A folder of early-warning messages, in QuakeML or JSON, a file each."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from functools import lru_cache
from pathlib import Path

from zencho.core.errors import Place, Problem, Warn, ZenchoError
from zencho.core.text import read_text
from zencho.observations.catalog import NOT_EXISTING
from zencho.observations.sources import TableOptions, find_files
from zencho.observations.tables.files import table_of_records
from zencho.observations.tables.headings import key
from zencho.observations.tables.positions import read_depths_km, read_positions
from zencho.observations.tables.times import TimeReader

_KEYS = {
    "id": ("id", "event_id", "report_id"),
    "time": ("origin_time", "time"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon"),
    "depth": ("depth_km", "depth"),
    "magnitude": ("magnitude", "mag", "magunitude"),  # So spelt by relays of JMA's warnings.
    "issued": ("issued", "announced_time", "report_time"),
    "final": ("final", "is_final"),
    "cancelled": ("cancelled", "canceled", "is_cancel"),
    "drill": ("drill", "is_training"),
}
_TRUE, _FALSE = ("true", "yes", "1"), ("false", "no", "0", "")


@dataclass(frozen=True)
class EarlyWarning:
    id: str
    issued_us: int = 0
    """The origin time, if the message does not say."""
    origin_us: int = 0
    latitude: float = 0.0
    longitude: float = 0.0
    depth_km: float = 0.0
    magnitude: float = 0.0
    cancelled: bool = False


def final_warnings(folder: Path, zone: tzinfo, warn: Warn) -> list[EarlyWarning]:
    """Returns the final message of each earthquake not cancelled. Bad files go to `warn`."""
    messages: list[EarlyWarning] = []
    for path in find_files(folder):
        try:
            status = path.stat()
            messages += _messages(path, zone, (status.st_size, status.st_mtime_ns))
        except FileNotFoundError:
            continue
        except ZenchoError as error:
            for problem in error.problems:
                warn(replace(problem, message=f"{problem.message} This message is not used."))
    cancelled = {message.id for message in messages if message.cancelled}
    first: dict[str, EarlyWarning] = {}
    for message in sorted(messages, key=lambda message: message.issued_us):
        if message.id not in cancelled:
            first.setdefault(message.id, message)
    return list(first.values())


@lru_cache(maxsize=2**16)
def _messages(path: Path, zone: tzinfo, _state: tuple[int, int]) -> tuple[EarlyWarning, ...]:
    """Reads a file's messages, cached by `_state`, since the watch looks every few seconds."""
    text = read_text(path).lstrip()
    if not text:  # It is about to be written.
        return ()
    return tuple(_of_quakeml(text, path) if text[0] == "<" else _of_json(text, path, zone))


def _of_json(text: str, path: Path, zone: tzinfo) -> Iterator[EarlyWarning]:
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        place = Place(path, getattr(error, "lineno", 0))
        raise ZenchoError(Problem("this is neither QuakeML nor whole JSON.", place)) from None
    for entry in data if isinstance(data, list) else [data]:
        given = entry.items() if isinstance(entry, dict) else ()
        held = {key(name): str(value) for name, value in given if value is not None}
        fields = {
            name: next((held[key(alias)] for alias in aliases if key(alias) in held), "")
            for name, aliases in _KEYS.items()
        }
        final, cancelled, drill = (_flag(fields, n, path) for n in ("final", "cancelled", "drill"))
        if cancelled and not drill:
            yield EarlyWarning(fields["id"], cancelled=True)
        elif not fields["final"] and not drill:
            message = 'it does not say whether it is the last. Add "final": true or false.'
            raise ZenchoError(Problem(message, Place(path)))
        elif final and not drill:
            yield _checked(fields, path, zone)


def _flag(fields: dict[str, str], name: str, path: Path) -> bool:
    if fields[name].lower() not in (*_TRUE, *_FALSE):
        raise ZenchoError(Problem(f'"{name}" must be true or false.', Place(path)))
    return fields[name].lower() in _TRUE


def _checked(fields: dict[str, str], path: Path, zone: tzinfo) -> EarlyWarning:
    """Reads a message's fields as a table of one row, so that they meet the usual checks."""
    fields = {**fields, "issued": fields["issued"] or fields["time"]}
    table = table_of_records(path, list(fields), [(0, list(fields.values()))])
    rows, column = table.read(), table.require
    issued, origin = (TimeReader(table, zone, column(n)).read(rows)[0] for n in ("issued", "time"))
    north, east = read_positions(rows, column("latitude"), column("longitude"))
    depth = read_depths_km(rows, column("depth"), required=True)
    magnitude = rows.numbers(column("magnitude"), required=True)
    rows.refuse(magnitude > 10, column("magnitude"), "is over 10.")
    place = north.item(), east.item(), depth.item()
    name = fields["id"] or path.stem
    return EarlyWarning(name, int(issued), int(origin), *place, magnitude.item())


def _of_quakeml(text: str, path: Path) -> Iterator[EarlyWarning]:
    """Yields cancellations, and events whose preferred origin has the evaluationStatus final."""
    from zencho.observations.catalogs.quakeml import event_elements, read_quakeml

    events = read_quakeml([text.encode()], path, TableOptions()).catalog
    for event in event_elements([text.encode()], path, "utf-8"):
        name, origins = event.get("publicID", ""), event.findall("{*}origin")
        wanted = (event.findtext("{*}preferredOriginID") or "").strip()
        origins.sort(key=lambda origin: origin.get("publicID") != wanted)
        for row in (events.id == name).nonzero()[0][:1]:
            if events.type[row] == NOT_EXISTING:
                yield EarlyWarning(name, cancelled=True)
            elif (origins[0].findtext("{*}evaluationStatus") or "").strip() == "final":
                made = "{*}creationInfo/{*}creationTime"
                fields = {
                    "id": name,
                    "time": origins[0].findtext("{*}time/{*}value") or "",
                    "issued": origins[0].findtext(made) or event.findtext(made) or "",
                    "depth": str(events.depth_km[row]),
                    "latitude": str(events.latitude[row]),
                    "longitude": str(events.longitude[row]),
                    "magnitude": str(events.magnitude[row]),
                }
                yield _checked(fields, path, UTC)
