"""QuakeML, streamed: each event's preferred origin, magnitude and mechanism.

Entities are never expanded.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np
from lxml import etree

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.text import utf8_lines
from zencho.observations.catalog import NOT_EXISTING
from zencho.observations.catalogs.batch import EventBatch, events
from zencho.observations.catalogs.event_types import event_type
from zencho.observations.catalogs.properties import QUAKEML_NAMESPACE
from zencho.observations.catalogs.tabular import events_of, with_notes
from zencho.observations.double_couple import angles, nearest_double_couple
from zencho.observations.sources import TableOptions
from zencho.observations.tables import arrow
from zencho.observations.tables.positions import DEEPEST_KM

Element = etree._Element

LARGEST_EVENT_BYTES = 64 * 2**20
_HEADINGS = (
    *("time", "latitude", "longitude", "depth (m)", "magnitude", "magnitude_type"),
    *("type", "id", "place", "updated", "status", "mode"),
)
_ANGLES = ("strike", "dip", "rake")
_EXTENSIONS = ("corner_hz", "stress_drop", "coda_inverse_q")
_DECLARED_ENCODING = re.compile(
    rb"\s*<\?xml[^>]*encoding=[\"'](iso-8859-[1-9]|windows-125[0-8])\b", re.I
)
_CHUNK_BYTES = 2**16


def read_quakeml(blocks: Iterable[bytes], path: Path, options: TableOptions) -> EventBatch:
    records, lines, unlocated = [], [], []
    for event in event_elements(blocks, path, options.encoding):
        record = _record(event)
        if record[0] or event_type(record[6]) == NOT_EXISTING:
            records.append(record)
            lines.append(event.sourceline or 0)
        else:
            unlocated.append(event.sourceline or 0)
    columns = {
        heading: arrow.from_texts([record[index] for record in records])
        for index, heading in enumerate((*_HEADINGS, *_ANGLES, *_EXTENSIONS))
        if heading in _HEADINGS or any(record[index] for record in records)
    }
    batch = events_of(path, options, columns, lines)
    if unlocated:
        message = f"{events(len(unlocated), 'has', 'have')} no origin, and cannot be counted."
        batch = with_notes(batch, Problem(message, Place(path, unlocated[0])))
    deepest_m = 1000 * np.nanmax(batch.catalog.depth_km, initial=0)
    if 0 < deepest_m <= DEEPEST_KM and "depth" not in dict(options.units):
        message = (
            f"no event is deeper than {deepest_m:g} m. QuakeML has depths in metres; "
            "if this file has kilometres, give units: {depth: km}."
        )
        batch = with_notes(batch, Problem(message, Place(path)))
    return batch


def event_elements(blocks: Iterable[bytes], path: Path, encoding: str | None) -> Iterator[Element]:
    """Yields each <event> element, which is cleared once the next is asked for."""
    parser = etree.XMLPullParser(
        ("end",),
        tag="{*}event",
        encoding="utf-8",
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_blank_text=True,
    )
    pending = 0
    try:
        for chunk in _chunks(blocks, path, encoding):
            parser.feed(chunk)
            pending += len(chunk)
            for _, event in parser.read_events():
                assert isinstance(event, Element)
                _refuse_entities(event, path)
                yield event
                pending = 0
                event.clear()
                while (parent := event.getparent()) is not None and parent[0] is not event:
                    del parent[0]
            if pending > LARGEST_EVENT_BYTES:
                message = f"an event is over the limit of {LARGEST_EVENT_BYTES >> 20} MB."
                raise ZenchoError(Problem(f"{message} Export it without picks.", Place(path)))
        root = parser.close()
    except etree.XMLSyntaxError as error:
        message = f"this XML is damaged or cut short ({error.msg}). Download or export it again."
        raise ZenchoError(Problem(message, Place(path, error.lineno or 0))) from None
    _refuse_entities(root, path)
    if (name := _name(root)).lower() != "quakeml":
        message = f"this XML is <{name[:40]}>, not QuakeML. Export the events as QuakeML or CSV."
        raise ZenchoError(Problem(message, Place(path, root.sourceline or 0)))


def _chunks(blocks: Iterable[bytes], path: Path, encoding: str | None) -> Iterator[bytes]:
    """Yields the XML as UTF-8. An editor may have changed its encoding and not its declaration."""
    blocks = iter(blocks)
    head = next(blocks, b"")
    if not encoding and (declared := _DECLARED_ENCODING.match(head)):
        encoding = declared[1].decode()
    for index, block in enumerate(utf8_lines(chain([head], blocks), path, encoding, end=b">")):
        block = block if index else block.lstrip()
        for start in range(0, len(block), _CHUNK_BYTES):
            yield block[start : start + _CHUNK_BYTES]


def _refuse_entities(element: Element, path: Path) -> None:
    if element.getroottree().docinfo.doctype:
        message = "this XML has a DOCTYPE, which could define entities."
        raise ZenchoError(Problem(f"{message} QuakeML has none: remove it.", Place(path)))


def _name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def _record(event: Element) -> tuple[str, ...]:
    space = str(event.tag).removesuffix("event")

    def text(parent: Element | None, *names: str) -> str:
        for name in names:
            parent = None if parent is None else next(parent.iterchildren(space + name), None)
        return "" if parent is None else (parent.text or "").strip()

    def preferred(name: str) -> Element | None:
        children = list(event.iterchildren(space + name))
        if len(children) < 2:
            return children[0] if children else None
        wanted = text(event, f"preferred{name[0].upper()}{name[1:]}ID")
        return next((child for child in children if child.get("publicID") == wanted), children[0])

    def plane(mechanism: Element | None) -> tuple[str, ...]:
        if mechanism is None or text(mechanism, "evaluationStatus") == "rejected":
            return ("", "", "")
        for name in ("nodalPlane1", "nodalPlane2"):
            given = [text(mechanism, "nodalPlanes", name, angle, "value") for angle in _ANGLES]
            if all(given):
                return tuple(given)
        names = ("Mrr", "Mtt", "Mpp", "Mrt", "Mrp", "Mtp")
        return _plane_of(text(mechanism, "momentTensor", "tensor", name, "value") for name in names)

    extensions = event.iterchildren(f"{{{QUAKEML_NAMESPACE}}}*")
    extended = {_name(child): child.text or "" for child in extensions}
    origin, magnitude = preferred("origin"), preferred("magnitude")
    rejected = text(origin, "evaluationStatus") == "rejected"
    return (
        *(text(origin, name, "value") for name in ("time", "latitude", "longitude", "depth")),
        text(magnitude, "mag", "value"),
        text(magnitude, "type"),
        NOT_EXISTING if rejected else text(event, "type"),
        event.get("publicID", ""),
        text(event, "description", "text"),
        text(event, "creationInfo", "creationTime"),
        text(origin, "evaluationStatus"),
        text(origin, "evaluationMode"),
        *plane(preferred("focalMechanism")),
        *(extended.get(name, "") for name in _EXTENSIONS),
    )


def _plane_of(elements: Iterable[str]) -> tuple[str, ...]:
    """Returns a nodal plane of a tensor in (up, south, east), or blanks if it is incomplete."""
    try:
        rr, tt, pp, rt, rp, tp = map(float, elements)
    except ValueError:
        return ("", "", "")
    tensor = np.array([[tt, -tp, rt], [-tp, pp, -rp], [rt, -rp, rr]])
    if not np.isfinite(tensor).all() or np.ptp(np.linalg.eigvalsh(tensor)) == 0:
        return ("", "", "")
    return tuple(f"{angle:.1f}" for angle in angles(*nearest_double_couple(tensor)))
