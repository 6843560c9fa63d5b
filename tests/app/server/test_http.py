import csv
import io
import re
import subprocess
import sys

import httpx
import pytest

from support import notifying
from support.commands import zencho
from support.maps import NASTY, SWARM, TOKEN, Site, map_project
from zencho.core.hours import HOUR_US, format_hour
from zencho.engine.definition.project import load_project
from zencho.engine.live.following import keep_project
from zencho.engine.live.heartbeat import parse_heartbeat
from zencho.engine.store.store import writable_store
from zencho.server.queries import QUERIES

BEARER = {"Authorization": f"Bearer {TOKEN}"}
INCIDENT = "west-20240105T11Z"


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """For tests that change nothing."""
    site = Site(map_project(tmp_path_factory.mktemp("served")))
    header, *rows = (site.folder / "events.csv").read_text().splitlines()
    rows = [f"{row},=1+{number}" for number, row in enumerate(rows)]
    (site.folder / "events.csv").write_text("\n".join([f"{header},id", *rows]) + "\n")
    site.run_until(SWARM)
    with site.serving():
        yield site


@pytest.fixture
def site(tmp_path):
    site = Site(map_project(tmp_path))
    site.run_until(SWARM)
    with site.serving():
        yield site


def west(site):
    return next(
        row for row in site.client.get("/api/status").json()["regions"] if row["region"] == "west"
    )


@pytest.mark.slow
def test_the_api_says_what_the_commands_say(shared):
    get, folder = shared.client.get, shared.folder
    assert get("/api/regions.geojson").json() == zencho(folder, "export", "geojson").json
    assert get("/api/levels.csv").text == zencho(folder, "export", "levels").out
    explained = zencho(folder, "explain", "west", "--json").json
    assert get("/api/explain?region=west").json() == explained | {"rules_changed": False}


def test_status_incidents_and_indices_agree_with_the_planted_swarm(shared):
    get = shared.client.get
    status, (incident,) = get("/api/status").json(), get("/api/incidents").json()
    assert (status["time"], status["engine"]["state"]) == (format_hour(SWARM), "current")
    assert [west(shared)[key] for key in ("level", "proposed", "incident")] == [
        "watch",
        True,
        INCIDENT,
    ]
    assert (incident["id"], incident["closed"]) == (INCIDENT, None)
    assert get(f"/{incident['report']}").status_code == 200
    indices = get("/api/indices", params={"region": "west", "from": format_hour(SWARM - 49)}).json()
    assert indices["indices"]["days"] == [None, *[0] * 48, 1]


def test_events_come_as_geojson_and_as_csv_that_stays_text(shared):
    asked = {"region": "west", "min_magnitude": 3}
    features = shared.client.get("/api/events.geojson", params=asked).json()["features"]
    assert [feature["properties"]["magnitude"] for feature in features] == [3.0, 3.1]
    assert features[0]["geometry"] == {"type": "Point", "coordinates": [0.4, 0.5]}
    rows = csv.DictReader(io.StringIO(shared.client.get("/api/events.csv", params=asked).text))
    assert [row["id"][:4] for row in rows] == ["'=1+"] * 2


def test_events_are_those_from_one_instant_to_another(shared):
    asked = {"from": "2024-01-05T10:03Z", "to": "2024-01-05T10:05Z"}
    assert len(shared.client.get("/api/events.geojson", params=asked).json()["features"]) == 3


@pytest.mark.parametrize(
    ("path", "status", "said"),
    [
        ("/api/explain?region=wst", 400, 'Did you mean "west"'),
        ("/api/explain?region=west&at=2030-01-01", 400, "the stored hours run from"),
        ("/api/indices?region=west&from=1900-01-01", 400, "8,784 hours"),
        ("/api/indices?region=west&form=2024-01-01", 400, 'Did you mean "from"'),
        ("/api/events.csv?from=soon", 400, "not a time"),
        ("/api/events.csv?min_magnitude=nan", 400, "must be a number"),
        ("/api/nothing", 404, "regions.geojson"),
        ("/map/data/why_0_1.json", 404, "why_0_1"),
    ],
)
def test_a_bad_question_is_told_its_mend(shared, path, status, said):
    reply = shared.client.get(path)
    assert reply.status_code == status
    assert said in reply.json()["error"]


def test_the_manual_lists_every_route(pytestconfig):
    manual = (pytestconfig.rootpath / "docs/http.md").read_text(encoding="utf-8")
    assert set(re.findall(r"`/api/([\w.]+)", manual)) == {"status", *QUERIES}


def test_metrics_are_well_formed_and_unknown_is_not_zero(shared):
    lines = shared.client.get("/metrics").text.splitlines()
    sample = re.compile(r'(# (HELP|TYPE) \w+ .+)|\w+(\{(\w+="[^"]*",?)+\})? (NaN|[\d.]+)')
    assert [line for line in lines if not sample.fullmatch(line)] == []
    assert {
        'zencho_level{region="west"} 2',
        'zencho_level{region="east"} 0',
        'zencho_level{region="far"} NaN',
        f"zencho_last_hour_timestamp_seconds {SWARM * 3600}",
        "zencho_engine_current 1",
        "zencho_unacknowledged 1",
    } <= set(lines)


@pytest.mark.slow
def test_nothing_outside_the_reports_is_served(shared):
    reports = shared.folder / ".zencho/reports"
    (reports / "link.html").symlink_to(shared.folder / "zencho.yaml")
    (reports / ".draft").write_text("x")
    paths = ["/%2e%2e/store.sqlite", "/incidents/..%2f..%2fstore.sqlite", "/zencho.yaml", "/%00"]
    paths += ["/link.html", "/.draft", "/map/..%2fpage.py", f"/%2f{shared.folder}/zencho.yaml"]
    assert {shared.client.get(path).status_code for path in [*paths, "/" + "x" * 5000]} == {404}
    assert shared.client.get("/incidents/").status_code == 200


def test_every_reply_has_a_policy_under_which_nothing_inline_runs(shared):
    for path in ("/", f"/incidents/{INCIDENT}.html", "/api/status", "/missing"):
        reply = shared.client.get(path)
        policy = reply.headers["content-security-policy"]
        assert policy.startswith("default-src 'none'")
        assert "frame-ancestors 'none'" in policy
        assert not re.search("script-src[^;]*unsafe", policy)
        assert reply.headers["x-content-type-options"] == "nosniff"
        assert "text/html" not in reply.headers["content-type"] or NASTY not in reply.text


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1234"}, 200),
        ({"Host": "[::1]"}, 200),
        ({"Host": "rebound.example"}, 400),
        ({"Host": "localhost.rebound.example"}, 400),
        ({"Host": "192.0.2.1"}, 401),
        ({"Origin": "https://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_host_and_origin_are_checked(shared, headers, status):
    assert shared.client.get("/api/status", headers=headers).status_code == status


@pytest.mark.slow
def test_a_public_server_gives_nothing_without_the_token(shared):
    with Site(shared.folder).serving(public=True, hosts=("zencho.example",)) as public:
        get = public.client.get
        paths = ("/", "/healthz", "/metrics", "/map/core.js", f"/api/status?token={TOKEN}")
        assert {get(path).status_code for path in paths} == {401}
        assert get("/", auth=("me", "wrong")).status_code == 401
        assert get("/", headers={"Authorization": "Basic ###"}).status_code == 401
        assert get("/", auth=("me", TOKEN)).status_code == 200
        assert get("/", headers=BEARER | {"Host": "zencho.example"}).status_code == 200
        assert get(f"/healthz?token={TOKEN}").status_code == 200


def test_a_refused_change_leaves_no_trace(shared):
    body, post = {"kind": "ack", "incident": INCIDENT, "by": "Sato"}, shared.client.post
    replies = [
        post("/api/decisions", json=body),
        post("/api/decisions", json=body, headers={"Authorization": "Bearer wrong"}),
        post("/api/decisions", json=body, headers=BEARER | {"Origin": "https://other.example"}),
        post("/api/decisions", data=body, headers=BEARER),
        shared.decide(**body, why="x" * 20_000),
        shared.decide(kind="ack"),
        shared.decide(kind="exclude", channel="T.n", **{"from": "soon"}),
        shared.decide(**body | {"by": " "}),
        shared.decide(kind="confirm", region="west", level="advisory"),
        shared.decide(kind="clear", region="west", rule="swarm"),
    ]
    assert [reply.status_code for reply in replies] == [
        401,
        401,
        403,
        415,
        413,
        400,
        400,
        409,
        409,
        409,
    ]
    assert shared.client.get("/api/decisions").json() == []


@pytest.mark.slow
def test_a_rejection_shows_at_once_and_the_next_hour_keeps_it(site):
    assert site.decide(kind="reject", region="west", level="watch").status_code == 201
    assert (west(site)["level"], west(site)["acknowledged"]["by"]) == ("advisory", "Sato")
    site.run_until(SWARM + 1)
    assert site.client.get("/api/incidents").json()[0]["changes"][-1]["level"] == "advisory"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "duty", "public"),
    [("confirm", "WATCH", ["ADVISORY", "WATCH"]), ("reject", "down to ADVISORY", ["ADVISORY"])],
)
def test_an_answer_sends_its_messages_without_waiting_for_the_engine(tmp_path, kind, duty, public):
    with notifying.Web() as web:
        wells = notifying.Site(tmp_path, web.route("duty", confirms=True), web.route("public"))
        wells.run(notifying.WATCH)
        with Site(tmp_path).serving() as site:
            site.beat(notifying.START)
            assert site.decide(kind=kind, region="east", level="watch").status_code == 201
        assert web.titles("duty")[1:] == [f"East Izu: {duty}"]
        assert web.titles("public") == [f"East Izu: {title}" for title in public]


@pytest.mark.slow
def test_the_engines_state_follows_its_heartbeat_and_its_last_hour(site):
    def state():
        health = site.client.get("/healthz")
        return site.client.get("/api/status").json()["engine"]["state"], health.status_code

    assert parse_heartbeat(site.client.get("/healthz").text).last_hour == SWARM
    assert state() == ("current", 200)
    site.now_us += HOUR_US // 6
    assert state() == ("stopped", 503)
    site.beat(SWARM, "the disk is full")
    assert state() == ("failing", 503)
    site.beat(SWARM + 2)
    assert state() == ("behind", 200)
    (site.folder / ".zencho/heartbeat.json").unlink()
    assert state() == ("behind", 503)


def test_a_project_file_with_a_mistake_is_told_of_and_the_last_good_one_serves(site):
    (site.folder / "zencho.yaml").write_text("regoins: []\n")
    status = site.client.get("/api/status").json()
    assert "zencho.yaml" in status["problem"]
    assert status["regions"][0]["level"] == "watch"


@pytest.mark.slow
def test_a_server_restarted_during_a_broken_edit_shows_what_the_engine_runs(site):
    keep_project(load_project(site.folder))
    (site.folder / "zencho.yaml").write_text("regoins: []\n")
    with Site(site.folder).serving() as restarted:
        assert "zencho.yaml" in restarted.client.get("/api/status").json()["problem"]
        assert west(restarted)["level"] == "watch"


def test_readers_are_answered_while_the_engine_writes(shared):
    with writable_store(load_project(shared.folder)) as store, store.transaction():
        assert shared.client.get("/api/status", timeout=20).status_code == 200


@pytest.mark.parametrize(
    ("options", "token", "said"),
    [
        (["--host", "0.0.0.0"], "", "set ZENCHO_TOKEN"),
        (["--allow-host", "zencho.example"], "", "set ZENCHO_TOKEN"),
        ([], "short", "at least 16"),
        ([], "", 'Use "zencho run" first'),
    ],
)
def test_serve_does_not_start_unsafely_or_without_a_store(
    tmp_path, monkeypatch, options, token, said
):
    monkeypatch.setenv("ZENCHO_TOKEN", token)
    assert said in zencho(map_project(tmp_path), "serve", *options, code=1).err


@pytest.mark.slow
def test_serve_listens_on_loopback_and_prints_a_link_with_its_token(shared, monkeypatch):
    monkeypatch.delenv("ZENCHO_TOKEN", raising=False)
    command = [sys.executable, "-m", "zencho", "serve", "--port", "0", "--project", shared.folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            url, token = server.stdout.readline().split()[-1].split("#token=")
            assert url.startswith("http://127.0.0.1:")
            headers = {"Authorization": f"Bearer {token}"}
            reply = httpx.get(f"{url}api/status", headers=headers, trust_env=False, timeout=60)
            assert reply.json()["signed_in"]
        finally:
            server.terminate()
