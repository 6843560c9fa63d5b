import re
from xml.etree import ElementTree

import pytest

from support.notifying import ADVISORY, QUIET, WATCH, Site, box
from zencho.engine.definition.project import load_project
from zencho.engine.store.store import writable_store

CAP = {"": "urn:oasis:names:tc:emergency:cap:1.2"}
# The sequences of the standard, section 3.4. * is required.
ORDER = {
    "alert": "identifier* sender* sent* status* msgType* source scope* restriction addresses code "
    "note references incidents info",
    "info": "language category* event* responseType urgency* severity* certainty* audience "
    "eventCode effective onset expires senderName headline description instruction web contact "
    "parameter resource area",
    "area": "areaDesc* polygon circle geocode altitude ceiling",
    "parameter": "valueName* value*",
    "geocode": "valueName* value*",
}


def exported(site):
    return ElementTree.fromstring(site("export", "cap").out).findall(".//alert", CAP)


def texts(alerts, path):
    return [alert.findtext(path, namespaces=CAP) for alert in alerts]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    cap = {"folder": "cap", "severity": {"watch": "Moderate"}}
    site = Site(tmp_path_factory.mktemp("cap"), name="A & <B>\x07", cap=cap)
    site.hourly(WATCH)
    site("confirm", "east")
    site.run(WATCH, QUIET, WATCH)
    return site


def test_raises_updates_and_cancellations_refer_to_each_other(site):
    alerts = exported(site)
    assert texts(alerts, "msgType") == ["Alert", "Update", "Cancel", "Alert"]
    assert texts(alerts, "info/parameter/value") == ["advisory", "watch", "normal", "advisory"]
    assert texts(alerts, "info/severity")[:2] == ["Unknown", "Moderate"]
    keys = zip(*(texts(alerts, key) for key in ("sender", "identifier", "sent")), strict=True)
    first, second, *_ = map(",".join, keys)
    assert texts(alerts, "references") == [None, first, f"{first} {second}", None]


def test_elements_come_in_the_order_and_forms_of_the_standard(site):
    alerts = exported(site)
    for element in (node for alert in alerts for node in alert.iter() if len(node)):
        words = ORDER[element.tag.split("}")[1]].split()
        order = [word.rstrip("*") for word in words]
        names = [child.tag.split("}")[1] for child in element]
        assert names == sorted(names, key=order.index)
        assert {word[:-1] for word in words if word.endswith("*")} <= set(names)
    assert texts(alerts, "sent")[0] == "2024-01-01T00:00:00-00:00"
    assert texts(alerts, "sent") == sorted(texts(alerts, "sent"))
    assert all(re.fullmatch(r"[^\s,<&]+", name) for name in texts(alerts, "identifier"))
    assert len(set(texts(alerts, "identifier"))) == 4
    points = texts(alerts, "info/area/polygon")[0].split()
    assert points[0] == points[-1]
    assert {"34.000000,139.000000", "35.000000,140.000000"} < set(points)
    assert texts(alerts, "info/senderName")[0].strip() == "A & <B>"


def test_messages_are_restricted_tests_unless_the_project_says_otherwise(tmp_path):
    site = Site(tmp_path)
    site.run(ADVISORY)
    marks = ("status", "scope", "restriction")
    status, scope, restriction = (texts(exported(site), mark)[0] for mark in marks)
    assert (status, scope, bool(restriction)) == ("Test", "Restricted", True)
    site.edit(cap={"status": "Actual", "scope": "Public"})
    assert [texts(exported(site), mark)[0] for mark in marks] == ["Actual", "Public", None]


def test_the_folder_gets_each_message_once_and_as_exported(site, tmp_path):
    site("export", "cap", "--out", tmp_path)
    filed = {path.name: path.read_bytes() for path in (site.folder / "cap").iterdir()}
    assert len(filed) == 4
    assert filed == {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    for name in filed:
        (site.folder / "cap" / name).unlink()
    site("notify")
    assert list((site.folder / "cap").iterdir()) == []


@pytest.mark.parametrize(
    ("cap", "mend"),
    [({"sender": "Izu Observatory"}, "no space"), ({"scope": "Private"}, "addresses")],
)
def test_what_the_standard_forbids_is_refused(tmp_path, cap, mend):
    assert mend in Site(tmp_path, cap=cap)("check", code=1).err


@pytest.mark.slow
@pytest.mark.parametrize("edit", ["moved", "renamed", "deleted", "without its rule"])
def test_an_edit_of_the_project_does_not_rewrite_what_was_issued(tmp_path, edit):
    site = Site(tmp_path / "site", cap={"folder": "cap"})
    site.run(ADVISORY, QUIET)
    (east, west), rules = site.settings["regions"], site.settings["rules"]
    edits = {
        "moved": {"regions": [east | {"polygon": box(139.2, 34)}, west]},
        "renamed": {"regions": [east | {"id": "izu"}, west]},
        "deleted": {"regions": [west]},
        "without its rule": {"rules": rules[1:]},
    }
    site.edit(**edits[edit])
    site.run(QUIET)
    site("export", "cap", "--out", tmp_path / "out")
    filed = {path.name: path.read_text() for path in (site.folder / "cap").iterdir()}
    assert len(filed) == 2
    assert filed == {path.name: path.read_text() for path in (tmp_path / "out").iterdir()}
    assert texts(exported(site), "info/area/areaDesc") == ["East Izu"] * 2


def test_a_store_with_no_assessed_hour_gives_an_empty_feed(tmp_path):
    site = Site(tmp_path)
    with writable_store(load_project(tmp_path), create=True):
        pass
    assert exported(site) == []
