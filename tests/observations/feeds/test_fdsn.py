import pytest

from support.commands import zencho
from support.fdsn_server import Event, EventService
from support.live import QUAKES, START, Station, alarms, at, changes, make_project
from zencho.core.errors import ZenchoError
from zencho.core.hours import HOUR_US, SECOND_US
from zencho.engine.assessing.observing import take_in
from zencho.engine.definition.project import load_project
from zencho.observations.archive.archive import open_archive
from zencho.observations.archive.events import archived_catalog
from zencho.observations.feeds import fdsn_service as fdsn
from zencho.observations.feeds.feed import Visit
from zencho.watch.loop import PAUSE_S


def us(hour, seconds=0):
    return (START + hour) * HOUR_US + seconds * SECOND_US


@pytest.fixture
def service(monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setattr(fdsn, "PAGE_EVENTS", 10)
    with EventService({f"e{n}": Event(us(10 * n)) for n in range(1, 26)}) as running:
        yield running


def follow(folder, url, box="139, 140, 35, 36", first=0):
    entry = f'fdsn: "{url}", box: [{box}], from: "{at(first)}"'
    return make_project(folder, QUAKES.replace("path: events/*.csv", entry))


def polled(folder, now_us):
    """The magnitude of each earthquake by id, and what went wrong."""
    project = load_project(folder)
    with open_archive(folder / "a") as archive:
        intake = take_in(project, archive, Visit(now_us))
        catalog, _ = archived_catalog(
            archive, {1: ("service", project.settings.catalog[0])}, archive.mark
        )
    catalog = catalog[catalog.type == "earthquake"]
    assert len(set(catalog.id)) == len(catalog)
    names = [name.removeprefix("smi:test/") for name in catalog.id]
    faults = " ".join(map(str, intake.warnings))
    return dict(zip(names, catalog.magnitude, strict=True)), faults


def test_pages_bring_every_event_once_even_when_one_second_fills_a_page(tmp_path, service):
    service.events |= {f"twin{n}": Event(us(55)) for n in range(23)}
    assert polled(follow(tmp_path, service.url), us(300))[0].keys() == service.events.keys()


@pytest.mark.slow
@pytest.mark.parametrize("status", [413, 400])
def test_a_request_for_too_much_is_split(tmp_path, service, status):
    service.most, service.too_many = 4, status
    assert polled(follow(tmp_path, service.url), us(300))[0].keys() == service.events.keys()


@pytest.mark.slow
@pytest.mark.parametrize("path", ["/", "/fdsnws/event/1/", "/fdsnws/event/1/query"])
def test_the_address_may_be_that_of_the_site_or_of_the_service(tmp_path, service, path):
    assert len(polled(follow(tmp_path, service.url + path), us(300))[0]) == 25


@pytest.mark.parametrize("box", ["175, -175, 35, 36", "175, 185, 35, 36"])
def test_a_box_may_cross_180(tmp_path, service, box):
    service.events = {str(east): Event(us(1), longitude=east) for east in (179.5, -179.5, 0)}
    assert polled(follow(tmp_path, service.url, box), us(5))[0].keys() == {"179.5", "-179.5"}


def test_old_events_are_revised_and_deleted_through_updatedafter(tmp_path, service):
    polled(follow(tmp_path, service.url), us(300))
    service.events["e1"] = Event(us(10, 3), 4.4, updated_us=us(300, 60))
    service.events["e2"] = Event(us(20), updated_us=us(300, 60), deleted=True)
    service.requests.clear()
    found, _ = polled(tmp_path, us(301))
    assert (found["e1"], "e2" in found, len(found), len(service.requests)) == (4.4, False, 24, 2)


def test_recent_changes_are_seen_without_the_optional_parameters(tmp_path, service):
    service.optional = set()
    polled(follow(tmp_path, service.url), us(260))
    service.events["e25"].magnitude, service.events["e24"].deleted = 3.3, True
    found, faults = polled(tmp_path, us(261))
    assert (found["e25"], "e24" in found, len(found), faults) == (3.3, False, 24, "")


def test_an_empty_reply_is_no_failure_and_withdraws_nothing(tmp_path, service):
    before = polled(follow(tmp_path, service.url), us(251))
    service.events.clear()
    assert polled(tmp_path, us(252)) == before


def test_an_earlier_from_fetches_further_back(tmp_path, service):
    assert len(polled(follow(tmp_path, service.url, first=200), us(300))[0]) == 6
    assert len(polled(follow(tmp_path, service.url), us(301))[0]) == 25


@pytest.mark.slow
@pytest.mark.parametrize(
    ("reply", "said"),
    [
        ((503, "Down for maintenance", {}), "503 (Down for maintenance)"),
        ((400, "Bad request", {}), "400"),
        ((404, "", {}), "Check its address"),
        ((200, "<html><body>Sign in</body></html>", {}), "not QuakeML"),
        ((200, "<q:quakeml", {"Content-Length": 999}), "cannot be reached"),
        (0.5, "no answer"),
    ],
)
def test_after_a_failure_it_waits_and_then_fetches_what_it_missed(
    tmp_path, service, monkeypatch, reply, said
):
    polled(follow(tmp_path, service.url), us(100))
    service.scripted = [reply]
    with monkeypatch.context() as patch:
        patch.setattr(fdsn, "TIMEOUT_S", 0.2 if reply == 0.5 else 20)
        found, faults = polled(tmp_path, us(300))
    assert len(found) == 10
    assert said in faults
    assert len(polled(tmp_path, us(300, 20))[0]) == 10
    assert len(polled(tmp_path, us(300, 31))[0]) == 25


def test_retry_after_is_heeded(tmp_path, service):
    polled(follow(tmp_path, service.url), us(100))
    service.scripted = [(429, "", {"Retry-After": 600})]
    counts = [len(polled(tmp_path, us(300, seconds))[0]) for seconds in (0, 590, 601)]
    assert counts == [10, 10, 25]


@pytest.mark.slow
def test_a_watch_raises_a_level_from_a_service_and_an_alarm_while_that_is_down(tmp_path, service):
    service.events |= {f"swarm{n}": Event(us(101, n)) for n in (1, 2, 3)}
    station = Station(follow(tmp_path, service.url), 100, first=90)
    station.go_to(102)
    assert changes(tmp_path) == [(102, "advisory")]
    service.scripted = [(503, "", {})] * 3
    for minutes in (10, 20, 30):
        station.go_to(102, minutes)
    assert alarms(tmp_path) == {("source", service.url)}
    station.go_to(102, 40)
    assert alarms(tmp_path) == set()


def test_a_large_earthquake_at_a_service_is_assessed_within_two_cycles(tmp_path, service):
    station = Station(follow(tmp_path, service.url), 100, first=100)
    service.events["large"] = Event(us(100, 240), magnitude=6.5)
    for cycle in (1, 2):
        station.go_to(100, 5 + cycle * PAUSE_S / 60)
    assert len(station.logged("extra_assessment")) == 1


def test_a_replay_fetches_from_a_service_and_stores_nothing(tmp_path, service):
    follow(tmp_path, service.url)
    [row] = zencho(tmp_path, "values", "quakes", "--from", at(101), "--to", at(101)).rows
    assert (row["count"], (tmp_path / ".zencho").exists()) == ("1", False)


def test_a_first_run_stores_no_hour_without_its_service(tmp_path, service):
    follow(tmp_path, service.url + "/wrong")
    assert "404" in zencho(tmp_path, "run", "--until", at(5), code=1).err


@pytest.mark.parametrize(
    ("entry", "mend"),
    [
        ("fdsn: 'http://a'", "box:"),
        ("fdsn: 'http://a', box: [1, 2, 4, 3]", "west, east, south, north"),
        ("fdsn: usgs, box: [1, 2, 3, 4]", "address"),
        ("fdsn: 'http://a', box: [1, 2, 3, 4], path: a.csv", "either"),
        ("path: a.csv, from: 2020-01-01", "for a service"),
    ],
)
def test_a_wrong_entry_is_refused_with_its_mend(tmp_path, entry, mend):
    with pytest.raises(ZenchoError, match=mend):
        load_project(make_project(tmp_path, f"catalog: [{{{entry}}}]\n"))


def test_check_does_not_look_for_the_files_of_a_service(tmp_path, service):
    assert "no file" not in zencho(follow(tmp_path, service.url), "check").err
