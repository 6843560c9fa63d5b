"""Hands messages to Apprise, with a time limit, and lets nothing of an address out."""

import logging
import os
import re
import threading
import time
from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from urllib.parse import quote

from zencho.core.errors import ZenchoError
from zencho.reports.messages.composing import Message

TIME_LIMIT_S = 25.0
_TOO_SLOW = "the server did not answer in time"
# A library's own words may quote the address, so they only choose among these.
_CAUSES = {
    r"refused": "the connection was refused",
    r"timed out|timeout": _TOO_SLOW,
    r"name or service|name resolution|nodename|getaddrinfo": "the server's name is not known",
    r"certificate": "the server's certificate is not trusted",
    r"starttls|ssl": "no secure connection could be made",
    r"auth|\b535\b": "the user name or the password was not accepted",
}
_TALKATIVE = ("apprise", "urllib3.connection", "urllib3.connectionpool", "urllib3.util.retry")
_VARIABLE = re.compile(r"\$\{(\w+)(?::-([^}]*))?\}")
_LOGIN = re.compile(r"\w+://[^/?]*@")
_overheard: ContextVar[list[str]] = ContextVar("overheard")


def filled(address: str) -> str:
    """Fills an address in from the environment. The result must never be shown or stored.

    A user name or a password is escaped, since it may hold any character.
    """
    login = _LOGIN.match(address)

    def lookup(match: re.Match[str]) -> str:
        value = os.environ.get(match[1]) or match[2]
        if value is None:
            raise ZenchoError(f"the environment variable {match[1]} is not set")
        return quote(value, safe="") if login and match.end() < login.end() else value

    return _VARIABLE.sub(lookup, address).strip()


def _overhear(record: logging.LogRecord) -> bool:
    """Keeps a library's complaints for this sending, and all that it says out of every log."""
    if record.levelno >= logging.WARNING or "Exception" in str(record.msg):
        _overheard.get([]).append(f"{record.msg} {record.args}")
    return False


def send_all(
    parcels: Mapping[str, tuple[str, Sequence[Message]]],
) -> dict[str, list[str | None]]:
    """Sends each route's messages to its address. Returns why each failed, or None if it went.

    Routes go side by side, so that a dead server holds up no other.
    """
    import apprise  # noqa: F401 (here, so that the threads do not import it all at once)

    for name in _TALKATIVE:
        logging.getLogger(name).addFilter(_overhear)
    logging.getLogger("apprise").setLevel(logging.DEBUG)  # Only there does it give the cause.
    outcomes: dict[str, list[str | None]] = {
        route: [_TOO_SLOW] * len(messages) for route, (_, messages) in parcels.items()
    }
    deadline = time.monotonic() + TIME_LIMIT_S

    def work(route: str) -> None:
        address, messages = parcels[route]
        for number, message in enumerate(messages):
            if time.monotonic() < deadline:
                outcomes[route][number] = _send(address, message)

    threads = [threading.Thread(target=work, args=(route,), daemon=True) for route in parcels]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(max(0, deadline - time.monotonic()))
    return {route: list(failures) for route, failures in outcomes.items()}


def _send(address: str, message: Message) -> str | None:
    import apprise

    lines: list[str] = []
    _overheard.set(lines)
    try:
        asset = apprise.AppriseAsset(async_mode=False)
        asset.app_id = asset.app_desc = "Zencho"
        service = apprise.Apprise(asset=asset)
        if not service.add(filled(address)):
            return "its url is not an Apprise address, such as mailtos://… or jsons://…"
        kind = apprise.NotifyType.WARNING if message.urgent else apprise.NotifyType.INFO
        if service.notify(message.body, message.title, kind, apprise.NotifyFormat.TEXT):
            return None
    except ZenchoError as error:
        return str(error)
    except Exception as error:
        lines.append(str(error))
    heard = " ".join(lines).lower()
    causes = (cause for pattern, cause in _CAUSES.items() if re.search(pattern, heard))
    return next(causes, "the server did not accept the message")
