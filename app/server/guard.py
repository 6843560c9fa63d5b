"""Who may ask what. Every request passes here before any route sees it."""

import base64
import hmac
import ipaddress
import re
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d+)?", re.ASCII)
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "strict-origin",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Access:
    token: str
    public: bool = False
    """Whether it listens beyond loopback, or a proxy lets others in."""
    hosts: tuple[str, ...] = ()
    """Names by which it may be asked, besides localhost and addresses in numbers."""


def refusal(status: int, message: str) -> Response:
    return JSONResponse({"error": message}, status)


def is_loopback(host: str) -> bool:
    return host == "localhost" or (_is_address(host) and ipaddress.ip_address(host).is_loopback)


def has_token(request: Request, access: Access) -> bool:
    """Whether the request has the token: as a bearer token, or as the password of any name."""
    scheme, _, given = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "basic":
        try:
            given = base64.b64decode(given).decode().partition(":")[2]
        except ValueError:
            return False
    elif scheme.lower() != "bearer":
        # A standby site is given only an address. Elsewhere a token must stay out of URLs.
        given = request.query_params.get("token", "") if request.scope["path"] == "/healthz" else ""
    return hmac.compare_digest(given.strip().encode(), access.token.encode())


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app, self.access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refused = self._refusal(Request(scope)) if scope["type"] == "http" else None
        await (refused or self.app)(scope, receive, with_headers)

    def _refusal(self, request: Request) -> Response | None:
        host = request.headers.get("host", "").lower()
        name = (found[1] or found[2]) if (found := _HOST.fullmatch(host)) else ""
        # Another site can point a name of its own at this machine, but not an address in numbers.
        if not (name == "localhost" or name in self.access.hosts or _is_address(name)):
            return refusal(400, "this server does not answer to that name. See --allow-host.")
        origin = request.headers.get("origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            return refusal(403, "pages of other sites may not use this server.")
        reads = request.method in ("GET", "HEAD")
        is_free = reads and not self.access.public and is_loopback(name)
        if is_free or has_token(request, self.access):
            return None
        refused = refusal(401, "this needs the server's token.")
        # For a change, the page asks by itself, and the browser's own box would be in its way.
        refused.headers["WWW-Authenticate"] = 'Basic realm="Zencho"' if reads else "Bearer"
        return refused


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
