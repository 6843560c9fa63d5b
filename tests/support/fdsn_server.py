"""A local FDSN event service that behaves as the services document."""

import threading
import time
from dataclasses import dataclass, field
from datetime import UTC
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from zencho.core.hours import format_instant
from zencho.core.options import parse_instant

REQUIRED = {"starttime", "endtime", "orderby", "limit", "offset"}
REQUIRED |= {f"{end}{axis}itude" for end in ("min", "max") for axis in ("lat", "long")}


@dataclass
class Event:
    time_us: int
    magnitude: float = 2.0
    longitude: float = 139.5
    updated_us: int = 0
    deleted: bool = False


@dataclass
class EventService:
    events: dict = field(default_factory=dict)
    optional: set = field(default_factory=lambda: {"updatedafter", "includedeleted"})
    most: int = 20_000
    """A request that matches more is refused with `too_many`."""
    too_many: int = 413
    scripted: list = field(default_factory=list)
    """Replies to give before any true one: a status with its body and headers, or a delay."""
    requests: list = field(default_factory=list)

    def __enter__(self):
        service = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                url = urlsplit(self.path)
                status, body, headers = service.reply(url.path, dict(parse_qsl(url.query)))
                self.send_response(status)
                for name, value in ({"Content-Length": len(body)} | headers).items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(body.encode())

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self._server.handle_error = lambda *_: None  # A client that has timed out is gone.
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def reply(self, path, asked):
        self.requests.append(asked)
        if self.scripted:
            if isinstance(scripted := self.scripted.pop(0), tuple):
                return scripted
            time.sleep(scripted)
        if path != "/fdsnws/event/1/query":
            return 404, "Not found", {}
        if unknown := asked.keys() - REQUIRED - self.optional:
            return 400, f"Error 400: Unknown parameter {unknown.pop()}", {}
        found = sorted(
            (entry for entry in self.events.items() if _matches(entry[1], asked)),
            key=lambda entry: entry[1].time_us,
            reverse=asked.get("orderby") != "time-asc",
        )
        if len(found) > self.most:
            return self.too_many, f"{len(found)} matching events exceeds search limit", {}
        found = found[int(asked.get("offset", 1)) - 1 :][: int(asked.get("limit", self.most))]
        if not found:
            return 204, "", {}
        listed = "".join(_quakeml(*entry) for entry in found)
        space = 'xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2"'
        return (
            200,
            f"<q:quakeml {space}><eventParameters>{listed}</eventParameters></q:quakeml>",
            {},
        )


def _matches(event, asked):
    start, end, since = (
        parse_instant(asked.get(key, "1900-01-01"), UTC)
        for key in ("starttime", "endtime", "updatedafter")
    )
    return (
        start <= event.time_us <= end
        and event.updated_us > since
        and float(asked["minlongitude"]) <= event.longitude <= float(asked["maxlongitude"])
        and (not event.deleted or "includedeleted" in asked)
    )


def _quakeml(name, event):
    values = {"time": format_instant(event.time_us), "latitude": 35.5, "longitude": event.longitude}
    origin = "".join(
        f"<{k}><value>{v}</value></{k}>" for k, v in (values | {"depth": 9000}).items()
    )
    return (
        f'<event publicID="smi:test/{name}"><origin>{origin}</origin>'
        f"<magnitude><mag><value>{event.magnitude}</value></mag></magnitude>"
        f"<type>{'not existing' if event.deleted else 'earthquake'}</type></event>"
    )
