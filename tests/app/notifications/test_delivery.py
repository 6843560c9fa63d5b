import base64
import json
import logging
import time

import pytest

from support.notifying import ADVISORY, MINUTE_US, QUIET, START, WATCH, Mail, Site
from zencho.core.hours import HOUR_US
from zencho.engine.live.heartbeat import Heartbeat
from zencho.notifications import transport


def later(minutes):
    return time.time_ns() // 1000 + minutes * MINUTE_US


def test_a_dead_mail_server_loses_nothing_and_holds_up_no_other_route(tmp_path, web):
    mail = Mail()
    site = Site(tmp_path, mail.route, web.route("chat"))
    site.hourly(ADVISORY, QUIET)
    assert len(web.posts) == 2
    delivery = site.deliver(later(1))
    assert (delivery.sent, delivery.stuck) == (0, 2)
    assert delivery.problems == ("Messages to mail are waiting: the connection was refused.",)
    with mail.running():
        assert site("notify", "--json").json["sent"] == 1
        assert site("notify", "--json").json["sent"] == 0
    (message,) = mail.messages
    assert "rose from normal to ADVISORY" in message.get_content()
    assert "back to normal" in message["Subject"]


@pytest.mark.slow
def test_a_server_that_hangs_is_given_up_on_in_time(tmp_path, web, monkeypatch):
    monkeypatch.setattr(transport, "TIME_LIMIT_S", 1.5)
    web.answers.clear()
    site = Site(tmp_path, web.route("slow"), web.route("chat"))
    outcome = site("notify", "--test", code=1)
    assert "slow: NOT sent: the server did not answer in time." in outcome.err
    assert outcome.out == "chat: sent.\n"


def test_users_text_stays_text_in_a_mail(tmp_path):
    with Mail().running() as mail:
        site = Site(tmp_path, mail.route)
        site.settings["regions"][0]["name"] = "伊豆 <b>{region}</b>\r\nBcc: x@example.org"
        site.edit()
        site.run(ADVISORY)
    (message,) = mail.messages
    assert message["Bcc"] is None
    assert "伊豆 <b>{region}</b> Bcc: x@example.org: ADVISORY" in message["Subject"]
    assert message.get_content_type() == "text/plain"
    assert message.get_content().startswith("伊豆 <b>{region}</b>")


def test_a_password_from_the_environment_may_hold_any_character(tmp_path, web, monkeypatch):
    monkeypatch.setenv("PASSWORD", "p@ss/w#rd?")
    monkeypatch.setenv("HOST", web.host)
    Site(tmp_path, {"name": "a", "url": "json://me:${PASSWORD}@${HOST}/a"})("notify", "--test")
    login = web.posts[0]["headers"]["Authorization"].split()[1]
    assert base64.b64decode(login) == b"me:p@ss/w#rd?"


@pytest.mark.slow
@pytest.mark.parametrize("url", ["json://{host}/${{TOKEN}}", "nonsense://${{TOKEN}}", "${{TOKEN}}"])
def test_a_secret_reaches_no_output_log_or_file(tmp_path, web, monkeypatch, caplog, url):
    monkeypatch.setenv("TOKEN", "hunter2secret")
    caplog.set_level(logging.DEBUG)
    web.status, web.page = 500, b"No such hook: hunter2secret"
    site = Site(tmp_path, {"name": "chat", "url": url.format(host=web.host)})
    outcomes = [site.run(ADVISORY), site("notify", code=1), site("notify", "--test", code=1)]
    assert "hunter2" not in f"{outcomes} {caplog.text}"
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert [path for path in files if b"hunter2" in path.read_bytes()] == []


def test_a_missing_secret_is_named_and_the_message_waits_for_it(tmp_path, web, monkeypatch):
    site = Site(tmp_path, {"name": "chat", "url": "${CHAT_URL}", "kinds": "level"})
    site.run(ADVISORY)
    assert "CHAT_URL is not set" in site("notify", code=1).err
    monkeypatch.setenv("CHAT_URL", web.route("chat")["url"])
    site("notify")
    assert web.titles("chat") == ["East Izu: ADVISORY"]


def test_a_level_is_repeated_until_acknowledged_and_a_raise_needs_a_new_answer(tmp_path, web):
    site = Site(tmp_path, web.route("duty", repeat="30min", confirms=True))
    site.run(ADVISORY)
    assert [site.deliver(later(minutes)).sent for minutes in (20, 31, 40, 62)] == [0, 1, 0, 1]
    assert web.titles("duty")[1:] == ["Not acknowledged: East Izu: ADVISORY"] * 2
    site("ack", "east")
    assert site.deliver(later(100)).sent == 0
    site.run(WATCH)
    assert site.deliver(later(31)).sent == 1
    site("confirm", "east")
    assert site.deliver(later(200)).sent == 0


def test_repeats_survive_a_clock_set_back_and_end_with_the_incident(tmp_path, web):
    site = Site(tmp_path, web.route("duty", repeat="30min"))
    site.run(ADVISORY)
    assert site.deliver(later(-600)).sent == 1
    site.run(QUIET)
    assert site.deliver(later(600)).sent == 0


def test_messages_for_a_removed_route_are_dropped_aloud(tmp_path):
    site = Site(tmp_path, Mail().route)
    site.run(ADVISORY)
    site.edit(notify={})
    assert "mail is gone" in site("notify", code=1).err
    site("notify")


class TestTwoSites:
    @pytest.fixture
    def standby(self, tmp_path, web):
        site = Site(tmp_path)
        options = {"heartbeat": f"http://{web.host}/healthz", "stale_after": "10min"}
        site.edit(notify={"routes": [web.route("duty")], "standby": options})
        self.beat(web, 0, START - 1)
        return site

    def beat(self, web, minutes, last_hour, ok=True):
        web.page = json.dumps(Heartbeat(later(minutes), last_hour, ok, 60).data).encode()

    @pytest.mark.slow
    def test_they_give_the_same_words_and_ids(self, tmp_path, web):
        for name in ("a", "b"):
            site = Site(tmp_path / name, web.route(name, confirms=True))
            site.hourly(ADVISORY, WATCH, QUIET)
        assert len(web.to("a")) == 3
        assert [post["message"] for post in web.to("a")] == [
            post["message"] for post in web.to("b")
        ]

    def test_the_standby_sends_what_a_primary_that_just_died_could_not(self, standby, web):
        standby.run(ADVISORY)
        assert standby.deliver(later(9)).standing_by
        assert web.posts == []
        standby.deliver(later(11))
        assert web.titles("duty") == ["East Izu: ADVISORY"]

    def test_it_does_not_send_again_what_the_primary_lived_to_send(self, standby, web):
        standby.run(ADVISORY)
        self.beat(web, 5, START)
        standby.deliver(later(5))
        assert not standby.deliver(later(30)).standing_by
        assert web.posts == []

    def test_it_keeps_what_a_lagging_primary_has_not_assessed(self, standby, web):
        standby.run(ADVISORY)
        self.beat(web, 5, START - 1)
        standby.deliver(later(5))
        assert standby.deliver(later(30)).sent == 1

    def test_one_failed_look_is_no_takeover_but_a_failing_primary_is(self, standby, web):
        standby.run(ADVISORY)
        web.page = b"<html>Bad gateway"
        assert standby.deliver(later(1)).standing_by
        self.beat(web, 11, START, ok=False)
        assert standby.deliver(later(11)).sent == 1

    def test_it_says_once_that_it_took_over_and_falls_silent_again(self, tmp_path, web):
        site = Site(tmp_path)
        route = web.route("duty", kinds="health")
        site.edit(notify={"routes": [route], "standby": {"heartbeat": "primary.json"}})
        site.run(QUIET)
        site.deliver(later(1))
        assert (
            sum(
                "standby site has taken over" in post["message"] + post["title"]
                for post in web.posts
            )
            == 1
        )
        beat = Heartbeat(later(2), later(2) // HOUR_US, True, 60)
        (tmp_path / "primary.json").write_text(json.dumps(beat.data))
        assert site.deliver(later(3)).standing_by


def test_a_lowering_asks_for_no_second_acknowledgement(tmp_path, web):
    site = Site(tmp_path, web.route("duty", repeat="30min", confirms=True))
    site.run(WATCH)
    site("confirm", "east")
    site.run(ADVISORY)
    assert web.titles("duty")[-1] == "East Izu: down to ADVISORY"
    assert "zencho ack" not in web.to("duty")[-1]["message"]
    assert site("status", "--json").json["waiting"] == []
