"""The routes.

Work is done in three lanes, one request at a time in each, and its result is kept until the store
changes. So twenty readers cost what one does, and no slow plot holds up the status.
"""

import asyncio
import logging
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from zencho.core.errors import ZenchoError
from zencho.engine.definition.project import Project
from zencho.engine.live.heartbeat import read_heartbeat
from zencho.engine.store.store import writable_store
from zencho.reports.map.layers import page_path
from zencho.reports.map.page import assets, content_policy, map_page
from zencho.reports.map.pieces import UNOBSERVED, NoSuchPieceError, make_piece
from zencho.reports.messages.decision_data import decision_data
from zencho.server.deciding import decide, parse_request
from zencho.server.guard import Access, Guard, has_token, refusal
from zencho.server.queries import QUERIES, Asked, BadQueryError, json_response
from zencho.server.source import Source, View
from zencho.server.status import Present, metrics_text, present_regions, status_data

Result = TypeVar("Result")

MOST_BODY_BYTES = 16 * 1024
_MOST_KEPT_BYTES = 64 * 2**20
_REPORT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'"
)
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}
_STATUSES = {BadQueryError: 400, NoSuchPieceError: 404, ZenchoError: 503}
_log = logging.getLogger("zencho.serve")


def application(folder: Path, access: Access, clock: Callable[[], int]) -> ASGIApp:
    """Builds the server. `clock` gives microseconds. Raises ZenchoError if nothing is stored."""
    site = _Site(Source(folder, clock), access, clock)
    routes = [
        Route("/", site.page),
        Route("/index.html", site.page),
        Route("/healthz", site.health),
        Route("/metrics", site.metrics),
        Route("/api/status", site.status),
        Route("/api/decisions", site.decision, methods=["POST"]),
        Route("/api/{name}", site.query),
        Route("/map/data/{name}.json", site.piece),
        Route("/map/{name}", site.asset),
        Route("/{name:path}", site.report),
    ]
    handlers = dict.fromkeys((*_STATUSES, HTTPException, Exception), _refused)
    return Guard(Starlette(routes=routes, exception_handlers=handlers), access)


def _refused(_request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return refusal(error.status_code, error.detail)
    status = next((code for kind, code in _STATUSES.items() if isinstance(error, kind)), 500)
    return refusal(status, "the server failed. See its log." if status == 500 else str(error))


class _Site:
    def __init__(self, source: Source, access: Access, clock: Callable[[], int]) -> None:
        self.source, self.access, self.clock = source, access, clock
        self._assets = assets()
        self._lanes = {name: asyncio.Lock() for name in ("status", "stored", "observed")}
        self._pieces: dict[tuple[str, str], Response] = {}
        self._present: tuple[object, list[Present]] = None, []
        with source.view() as view:
            self._regions(view)

    async def page(self, _request: Request) -> Response:
        def render(view: View) -> Response:
            project = view.findings.project
            policy = f"{content_policy(project, live=True)}; frame-ancestors 'none'"
            text = map_page(view.findings, live=True)
            return HTMLResponse(text, headers={"Content-Security-Policy": policy})

        return await self._in_lane("status", render)

    async def status(self, request: Request) -> Response:
        data = await self._in_lane(
            "status", lambda view: status_data(view, self._regions(view), self.clock())
        )
        return json_response(data | {"signed_in": has_token(request, self.access)})

    async def metrics(self, _request: Request) -> Response:
        text = await self._in_lane(
            "status", lambda view: metrics_text(view.findings, self._regions(view), self.clock())
        )
        return Response(text, media_type="text/plain; version=0.0.4")

    def health(self, _request: Request) -> Response:
        heartbeat = read_heartbeat(self.source.folder)
        if heartbeat is None:
            return refusal(503, 'there is no heartbeat. Start "zencho run --watch".')
        alive = heartbeat.ok and not heartbeat.is_stale(self.clock())
        return JSONResponse(heartbeat.data, 200 if alive else 503)

    async def query(self, request: Request) -> Response:
        query, given = QUERIES.get(request.path_params["name"]), dict(request.query_params)
        if query is None:
            raise HTTPException(404, f"the API has status, {', '.join(QUERIES)}.")
        query.check(given)
        lane = "observed" if query.observes else "stored"
        return await self._in_lane(
            lane, lambda view: query.answer(Asked(view.findings, view.reports, given))
        )

    async def piece(self, request: Request) -> Response:
        name = request.path_params["name"]
        quick = name.partition("_")[0] in UNOBSERVED

        def make(view: View) -> Response:
            key = view.revision, name
            return self._pieces.get(key) or self._keep(
                key, json_response(make_piece(view.findings, name, view.reports))
            )

        if not quick:  # What is ready does not queue behind what is being worked out.
            kept = await self._in_lane(
                "stored", lambda view: self._pieces.get((view.revision, name))
            )
            if kept:
                return kept
        return await self._in_lane("stored" if quick else "observed", make)

    def asset(self, request: Request) -> Response:
        if (path := self._assets.get(request.path_params["name"])) is None:
            raise HTTPException(404)
        return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix])

    def report(self, request: Request) -> Response:
        name = request.path_params["name"]
        path = page_path(self.source.reports, name + "index.html" * name.endswith("/"))
        if path is None:
            raise HTTPException(404, "there is no such report, or it has not been written yet.")
        return FileResponse(path, headers={"Content-Security-Policy": _REPORT_POLICY})

    async def decision(self, request: Request) -> Response:
        # A form on another site can send any other type without asking first.
        if request.headers.get("content-type", "").partition(";")[0].strip() != "application/json":
            raise HTTPException(415, "send the decision as application/json.")
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > MOST_BODY_BYTES:
                raise HTTPException(413, f"the request is over {MOST_BODY_BYTES:,} bytes.")
        asked = parse_request(body)
        project = await self._in_lane("status", lambda view: view.findings.project)

        def record() -> dict[str, object]:
            with writable_store(project) as store:
                try:
                    return decision_data(decide(project, store, asked, self.clock()))
                except ZenchoError as error:
                    raise HTTPException(409, str(error)) from None

        sends = asked.kind in ("confirm", "reject")
        task = BackgroundTask(self._deliver, project) if sends else None
        return JSONResponse(await run_in_threadpool(record), 201, background=task)

    def _deliver(self, project: Project) -> None:
        """Sends an answer's messages at once. The next cycle tries again those that fail."""
        from zencho.notifications.delivery import deliver

        try:
            with writable_store(project) as store:
                problems = list(deliver(project, store, self.clock()).problems)
        except ZenchoError as error:
            problems = [str(error)]
        for problem in problems:
            _log.warning("%s", problem)

    async def _in_lane(self, lane: str, work: Callable[[View], Result]) -> Result:
        def read() -> Result:
            with self.source.view() as view:
                return work(view)

        async with self._lanes[lane]:
            return await run_in_threadpool(read)

    def _regions(self, view: View) -> list[Present]:
        key = view.revision, len(view.findings.decisions.all)
        if key != self._present[0]:
            self._present = key, present_regions(view.findings)
        return self._present[1]

    def _keep(self, key: tuple[str, str], answer: Response) -> Response:
        kept = {old: piece for old, piece in self._pieces.copy().items() if old[0] == key[0]}
        while sum(len(piece.body) for piece in kept.values()) > _MOST_KEPT_BYTES:
            del kept[next(iter(kept))]
        self._pieces = kept | {key: answer}
        return answer
