"""A small watched site, and real mail and web servers on this machine for it to talk to."""

import contextlib
import email
import email.policy
import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import yaml
from aiosmtpd.controller import Controller

from support.commands import zencho
from zencho.core.hours import HOUR_US, format_hour
from zencho.engine.definition.project import load_project
from zencho.engine.store.store import writable_store
from zencho.notifications.delivery import deliver

START = 473_352  # 2024-01-01T00:00Z
MINUTE_US = HOUR_US // 60
LADDER = [
    {"level": "advisory", "when": "index.hours >= 1", "release": "highest(well.value) < 2"},
    {"level": "watch", "when": "index.hours >= 2", "confirm": True},
    {"level": "warning", "when": "index.hours >= 3", "confirm": True},
]
QUIET, ADVISORY, WATCH, WARNING = 0, 3.5, 15, 25


def box(west, south):
    return [[west, south], [west + 1, south], [west + 1, south + 1], [west, south + 1]]


class Site:
    """Two regions, east and west, whose levels follow the water in one well each."""

    def __init__(self, folder, *routes, **keys):
        self.folder, self.rows = folder, []
        folder.mkdir(exist_ok=True)
        shape = {"depth": [0, 30]}
        self.settings = {
            "name": "Izu",
            "display_timezone": "Asia/Tokyo",
            "regions": [
                {"id": "east", "name": "East Izu", "polygon": box(139, 34), **shape},
                {"id": "west", "tags": ["coast"], "polygon": box(135, 34), **shape},
            ],
            "channels": "channels.csv",
            "series": "wells-*.csv",
            "parameters": {"well": {"processor": "series", "kind": "water_level"}},
            "rules": [
                {"id": id, "title": title, "when": f"highest(well.value) > {at}", "index": "hours"}
                for id, title, at in (
                    ("high", "The well is high", 3),
                    ("higher", "The well is higher", 10),
                    ("highest", "The well overflows", 20),
                )
            ],
            "escalation": LADDER,
            "notify": {"routes": list(routes)},
        }
        self.edit(**keys)
        (folder / "channels.csv").write_text(
            "channel,station,kind,unit,latitude,longitude\n"
            "E.w,E,water_level,mm,34.5,139.5\nW.w,W,water_level,mm,34.5,135.5\n"
        )

    def edit(self, **keys):
        self.settings |= keys
        text = yaml.safe_dump(self.settings, allow_unicode=True, sort_keys=False)
        (self.folder / "zencho.yaml").write_text(text, encoding="utf-8")

    def observe(self, *east, west=QUIET):
        """An hour for each value, where None is silence."""
        first = len(self.rows)
        for value in east:
            time = format_hour(START + len(self.rows))
            self.rows.append(f"{time},{'' if value is None else value},{west}\n")
        text = "".join(["time,E.w,W.w\n", *self.rows[first:]])
        (self.folder / f"wells-{first:04}.csv").write_text(text)

    def run(self, *east, west=QUIET):
        """One run, over an hour for each value."""
        start = () if self.rows else ("--from", format_hour(START))
        self.observe(*east, west=west)
        return self("run", *start, "--until", format_hour(START + len(self.rows) - 1))

    def hourly(self, *east):
        for value in east:
            self.run(value)

    def __call__(self, *arguments, code=0):
        return zencho(self.folder, *arguments, code=code)

    @contextlib.contextmanager
    def opened(self):
        with writable_store(project := load_project(self.folder)) as store:
            yield project, store

    def deliver(self, now_us):
        with self.opened() as (project, store):
            return deliver(project, store, now_us)

    @property
    def levels(self):
        return [(row["to"], row["proposed"] == "1") for row in self("export", "levels").rows]


class Web(contextlib.AbstractContextManager):
    """Keeps what is posted to it, and answers a GET with `page`."""

    def __init__(self):
        self.posts, self.status, self.page, self.answers = [], 200, b"", threading.Event()
        self.answers.set()
        web = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                data = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                if self.path == "/slow":
                    web.answers.wait()
                elif web.status == 200:
                    web.posts.append(data | {"path": self.path, "headers": self.headers})
                self.do_GET()

            def do_GET(self):
                self.send_response(web.status)
                self.end_headers()
                self.wfile.write(web.page)

            def log_message(self, *_):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.host = f"127.0.0.1:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()

    def route(self, name, **keys):
        return {"name": name, "url": f"json://{self.host}/{name}", "kinds": "level", **keys}

    def to(self, name):
        return [post for post in self.posts if post["path"] == f"/{name}"]

    def titles(self, name):
        """Without the project's name and the leading rule."""
        return [post["title"].removeprefix("[Izu] ").split(" - ")[0] for post in self.to(name)]

    def __exit__(self, *_):
        self.answers.set()
        self.server.shutdown()
        self.server.server_close()


class Mail:
    """An SMTP server that refuses connections except within `running`."""

    def __init__(self):
        self.messages = []
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        url = f"mailto://127.0.0.1:{self.port}?from=zencho@example.org&to=duty@example.org"
        self.route = {"name": "mail", "url": url, "kinds": "level"}

    async def handle_DATA(self, _server, _session, envelope):  # noqa: N802 (aiosmtpd's name)
        self.messages.append(
            email.message_from_bytes(envelope.content, policy=email.policy.default)
        )
        return "250 OK"

    @contextlib.contextmanager
    def running(self):
        controller = Controller(self, "127.0.0.1", self.port, server_hostname="localhost")
        controller.start()
        try:
            yield self
        finally:
            controller.stop()
