"""The commands that keep the watch and show it: `run`, `status` and `serve`."""

import os
import signal
import time
from pathlib import Path
from typing import TYPE_CHECKING

import click

from zencho.commands import options
from zencho.commands.options import common_options, first_hour, last_hour, project_option
from zencho.commands.terminal import print_json, print_rich
from zencho.core.errors import ZenchoError
from zencho.workflows.console import progress, warn

if TYPE_CHECKING:
    from zencho.engine.definition.project import Project

_CRON_INTERVAL_S = 3600
_SHORTEST_TOKEN = 16
_MAKE_TOKEN = "python -c 'import secrets; print(secrets.token_urlsafe())'"


@click.command()
@click.option("--from", "first", metavar="T", help="Where a first run starts. Default: at --until.")
@click.option("--until", "last", metavar="T", help='A time, or "now". Default: the newest data.')
@click.option("--watch", is_flag=True, help="Go on, following the clock, until it is stopped.")
@common_options
def run(first: str | None, last: str | None, watch: bool, as_json: bool, folder: Path) -> None:
    """Take in what is new, assess each hour since the last stored one, report and notify.

    \b
    Example: zencho run --from 2024-01-01 --watch
    """
    from zencho.engine.live.following import running_project
    from zencho.engine.live.hourly import sole_writer

    if watch and last not in (None, "now"):
        raise click.UsageError("--watch follows the clock, so it takes no --until.")
    project, refused = running_project(folder)
    zone = project.settings.timezone
    start = None if first is None else first_hour(first, zone)
    end = None if last is None else last_hour(last, zone, "--until")
    with sole_writer(project.folder):
        if watch:
            _watch(project, refused, start, as_json)
        else:
            _run_once(project, refused, start, end, as_json)
            if refused:
                raise ZenchoError(refused)


def _run_once(
    project: "Project", refused: str, first: int | None, last: int | None, as_json: bool
) -> None:
    from zencho.core.hours import HOUR_US, format_hour
    from zencho.engine.definition.project import PROJECT_FILE
    from zencho.engine.live.decisions import present_standings
    from zencho.engine.live.following import keep_project
    from zencho.engine.live.heartbeat import read_heartbeat
    from zencho.engine.live.hourly import hours_due
    from zencho.engine.store.health_alarms import standing_alarms
    from zencho.engine.store.store import STATE_FOLDER
    from zencho.reports.operator_table import health_table, operator_table, standing_data
    from zencho.watch.cycle import open_cycle
    from zencho.watch.jobs import turn
    from zencho.watch.loop import Failures, beat, unsent

    now, before = options.now_us(), read_heartbeat(project.folder)
    try:
        with open_cycle(project, now, warn) as cycle, progress("Assessing") as step:
            store = cycle.store
            cycle.check({"project": {PROJECT_FILE: refused} if refused else {}})
            turn(
                cycle, lambda: hours_due(store.hours, cycle.observed, first, last, now, warn), step
            )
            cycle.check({"clock": {}})
            Failures().end(cycle)
            assert store.hours
            hour, alarms = store.hours.last, standing_alarms(store)
            regions = present_standings(cycle.findings)
    except (ZenchoError, OSError) as error:
        if before and before.interval_s:
            beat(project.folder, now, before.interval_s, str(error))
            Failures().tell(project, str(error), now)
        raise
    # Once a project has kept up with the clock, its next run is expected, even if its data stop.
    is_live = now // HOUR_US - hour <= 1 or (before and before.interval_s)
    beat(project.folder, now, _CRON_INTERVAL_S if is_live else None, unsent(cycle.outcome))
    if is_live and not refused:
        keep_project(project)
    count = len(cycle.outcome.assessed)
    if as_json:
        shown = [standing_data(standing) for standing in regions]
        print_json({"time": format_hour(hour), "assessed_hours": count, "regions": shown})
        return
    click.echo(f"Hours assessed: {count:,}." if count else "There is no new hour to assess.")
    if cycle.outcome.reported:
        index = project.folder / STATE_FOLDER / "reports" / "incidents" / "index.html"
        click.echo(f"Incident reports: {index}")
    print_rich(operator_table(project, hour, regions))
    if alarms:
        print_rich(health_table(alarms, brief=True))


def _watch(project: "Project", refused: str, first: int | None, as_json: bool) -> None:
    from zencho.watch.log import Log
    from zencho.watch.loop import Time, Watch

    stopping = False

    def stop(number: int, _frame: object) -> None:
        nonlocal stopping
        stopping = True
        signal.signal(number, signal.SIG_DFL)  # A second one ends it at once, which is safe too.

    def pause(seconds: float) -> bool:
        end = time.monotonic() + seconds
        while not stopping and time.monotonic() < end:
            time.sleep(0.2)
        return stopping

    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, stop)
    clock = Time(options.now_us, lambda: time.monotonic_ns() // 1000, pause)
    Watch(project, first, clock, Log(click.echo, options.now_us, as_json), refused).run()


@click.command()
@common_options
def status(as_json: bool, folder: Path) -> None:
    """Show the levels, the health of the data and the watch, and what waits for a person.

    It exits with 1 if the watch needs mending. A raised level does not change the exit code.

    \b
    Example: zencho status --json
    """
    from zencho.engine.live.following import running_project
    from zencho.engine.live.status import read_status
    from zencho.reports.status import status_data, status_page
    from zencho.workflows.findings import open_stored

    project, refused = running_project(folder)
    with open_stored(project) as findings:
        state = read_status(findings, options.now_us(), refused)
    if as_json:
        print_json(status_data(state))
    else:
        print_rich(status_page(project, state))
    if state.problems:
        raise SystemExit(1)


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
    token = _given_token(needed=public)
    access = Access(token or secrets.token_urlsafe(), public, tuple(name.lower() for name in hosts))
    served = application(folder, access, options.now_us)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise ZenchoError(
            f"cannot listen on {host}, port {port}: {error.strerror}. Try another --port or --host."
        ) from None
    address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"
    click.echo(f"The map is at {address}{'' if token else f'#token={access.token}'}")
    if hasattr(os, "nice"):
        os.nice(10)  # The hourly cycle comes first.
    settings = uvicorn.Config(
        served, log_level="warning", server_header=False, ws="none", timeout_graceful_shutdown=3
    )
    with listener:
        uvicorn.Server(settings).run([listener])


def _given_token(*, needed: bool) -> str:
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
