"""Public changes of level in the Common Alerting Protocol 1.2 (OASIS, 2010).

A region that leaves normal gives an Alert, each further change an Update, and its return a Cancel.
A level that is only proposed gives nothing.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from zencho.core.durable import write_durably
from zencho.core.hours import HOUR_US, Hours, format_instant
from zencho.engine.definition.project import Project
from zencho.engine.results.bulletins import Bulletin
from zencho.engine.results.history import NORMAL
from zencho.engine.results.stored import Recall
from zencho.engine.store.store import Store
from zencho.reports.drawing.footprints import outlines
from zencho.reports.messages.composing import describe
from zencho.reports.messages.text import caveat, language_of, printable

CAP = "urn:oasis:names:tc:emergency:cap:1.2"
ATOM = "http://www.w3.org/2005/Atom"
_LANGUAGE_TAGS = {"en": "en-US", "ja": "ja-JP"}


@dataclass(frozen=True)
class Alert:
    bulletin: Bulletin
    earlier: tuple[Bulletin, ...]
    """The messages that it updates or cancels."""

    @property
    def id(self) -> str:
        return self.bulletin.id(confirms=False)


def alerts(bulletins: Iterable[Bulletin]) -> Iterator[Alert]:
    running: dict[str, tuple[Bulletin, ...]] = {}
    for bulletin in bulletins:
        if bulletin.is_news(confirms=False):
            earlier = running.pop(bulletin.region, ())
            if bulletin.after.public != NORMAL:
                running[bulletin.region] = (*earlier, bulletin)
            yield Alert(bulletin, earlier)


def _messages(
    project: Project, store: Store, issued: Iterable[Alert]
) -> Iterator[tuple[Alert, Element]]:
    """Builds each message by the rules and regions of its own hour, and today's settings."""
    recall = Recall(project)
    for alert in issued:
        made = store.assessments(Hours(alert.bulletin.hour, alert.bulletin.hour))
        then = recall.project_of(store, made[0]) if made else None
        yield alert, _alert_element(then or project, alert)


def _alert_element(project: Project, alert: Alert) -> Element:
    """Builds one CAP message. The standard fixes the order of its elements."""
    options, bulletin = project.settings.cap, alert.bulletin
    level, change = bulletin.after.public, "Update" if alert.earlier else "Alert"
    addresses = (f'"{name}"' if " " in name else name for name in options.addresses)
    references = (
        f"{options.sender},{old.id(confirms=False)},{_time(old.time_us)}" for old in alert.earlier
    )
    root = _add(
        Element("alert", xmlns=CAP),
        identifier=alert.id,
        sender=options.sender,
        sent=_time(bulletin.time_us),
        status=options.status,
        msgType="Cancel" if level == NORMAL else change,
        scope=options.scope,
        restriction=options.restriction if options.scope == "Restricted" else "",
        addresses=" ".join(addresses),
        references=" ".join(references),
        incidents=bulletin.incident,
    )
    _ = language_of(project)
    message = describe(project, bulletin, _, confirms=False)
    info = _add(
        SubElement(root, "info"),
        language=_LANGUAGE_TAGS[_.code],
        category="Geo",
        event=_("Anomaly in earthquakes or ground deformation"),
        responseType="None" if level == NORMAL else "Monitor",
        # An anomaly says neither when nor whether anything harmful will follow.
        urgency="Past" if level == NORMAL else "Unknown",
        severity=options.severity.get(level, "Unknown"),
        certainty="Unknown",
        onset=_time(bulletin.hour * HOUR_US),
        senderName=project.name,
        headline=message.title[:160],
        description=f"{message.body}\n{caveat(_)}",
        web=project.settings.notify.link,
    )
    for name, value in (("level", level), ("previous_level", bulletin.before.public)):
        _add(SubElement(info, "parameter"), valueName=name, value=value)
    region = next((region for region in project.regions if region.id == bulletin.region), None)
    area = _add(SubElement(info, "area"), areaDesc=_.region(region) if region else bulletin.region)
    for outline in outlines(region) if region else ():
        _add(area, polygon=" ".join(f"{y:.6f},{x:.6f}" for x, y in outline.exterior.coords))
    _add(SubElement(area, "geocode"), valueName="region", value=bulletin.region)
    return root


def feed_text(project: Project, store: Store, issued: Iterable[Alert]) -> str:
    """Writes an Atom feed with each message in an entry, since a CAP document holds only one."""
    listed, base = list(issued), f"urn:zencho:{quote(project.settings.cap.sender, safe='')}"
    updated = max((alert.bulletin.time_us for alert in listed), default=0)
    feed = Element("feed", xmlns=ATOM)
    _add(feed, id=base, title=project.name, updated=_time(updated, "Z"))
    _add(SubElement(feed, "author"), name=project.name)
    for alert, element in _messages(project, store, listed):
        title, sent = element.findtext("info/headline", ""), _time(alert.bulletin.time_us, "Z")
        entry = SubElement(feed, "entry")
        _add(entry, id=f"{base}:{quote(alert.id)}", title=title, updated=sent)
        SubElement(entry, "content", type="application/cap+xml").append(element)
    return _text(feed)


def write_alerts(project: Project, store: Store, issued: Iterable[Alert], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for alert, element in _messages(project, store, issued):
        write_durably(folder / f"{alert.id}.xml", _text(element).encode())


def _add(parent: Element, /, **children: str) -> Element:
    for name, text in children.items():
        if text:
            SubElement(parent, name).text = printable(text)
    return parent


def _time(time_us: int, utc: str = "-00:00") -> str:
    """CAP forbids Z, and writes UTC with a minus sign."""
    return format_instant(time_us).replace("Z", utc)


def _text(root: Element) -> str:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
