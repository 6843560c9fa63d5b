import os
from pathlib import Path

import click

from zencho.commands.options import now_us, project_option
from zencho.core.errors import ZenchoError

_SHORTEST_TOKEN = 16
_MAKE_TOKEN = "python -c 'import secrets; print(secrets.token_urlsafe())'"


@click.command()
@click.option("--host", default="127.0.0.1", metavar="ADDRESS", help="Default: this machine only.")
@click.option(
    "--port", default=8642, type=click.IntRange(0, 65535), metavar="N", help="Default: 8642."
)
@click.option(
    "--allow-host", "hosts", multiple=True, metavar="NAME", help="A name that it is reached by."
)
@project_option
def serve(host: str, port: int, hosts: tuple[str, ...], folder: Path) -> None:
    """Show the live map and the API, from what "zencho run" stores.

    Every change needs the token in ZENCHO_TOKEN, and with --host or --allow-host so does every
    request. If none is set, a new one is printed in the link.

    \b
    Example: zencho serve --port 8080
    """
    import secrets
    import socket

    import uvicorn

    from zencho.server.application import application
    from zencho.server.guard import Access, is_loopback

    public = bool(hosts) or not is_loopback(host)
    own = _own_token(needed=public)
    access = Access(own or secrets.token_urlsafe(), public, tuple(name.lower() for name in hosts))
    served = application(folder, access, now_us)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise ZenchoError(
            f"cannot listen on {host}, port {port}: {error.strerror}. Try another --port or --host."
        ) from None
    address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"
    click.echo(f"The map is at {address}{'' if own else f'#token={access.token}'}")
    if hasattr(os, "nice"):
        os.nice(10)  # The hourly cycle comes first.
    settings = uvicorn.Config(
        served, log_level="warning", server_header=False, ws="none", timeout_graceful_shutdown=3
    )
    with listener:
        uvicorn.Server(settings).run([listener])


def _own_token(*, needed: bool) -> str:
    token = os.environ.get("ZENCHO_TOKEN", "").strip()
    if needed and not token:
        raise ZenchoError(
            f"other machines can reach this server, so set ZENCHO_TOKEN. To make one: {_MAKE_TOKEN}"
        )
    if token and (len(token) < _SHORTEST_TOKEN or not token.isascii()):
        raise ZenchoError(
            f"ZENCHO_TOKEN needs at least {_SHORTEST_TOKEN} characters, all ASCII. "
            f"To make one: {_MAKE_TOKEN}"
        )
    return token
