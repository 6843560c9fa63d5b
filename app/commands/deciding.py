"""A duty officer's commands: the decisions, and `notify` for the messages that are waiting."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from zencho.commands import options
from zencho.commands.options import common_options, instant, together
from zencho.commands.terminal import print_json, print_result, warn
from zencho.core.errors import Problem, ZenchoError, suggest

if TYPE_CHECKING:
    from zencho.engine.definition.project import Project
    from zencho.engine.live.decisions import Signature
    from zencho.engine.store.decisions import Decision
    from zencho.engine.store.store import Store

_decision_options = together(
    click.option("--by", metavar="NAME", help="Who decides. Default: your login name."),
    click.option("--why", "--reason", default="", metavar="TEXT", help="Why, for the record."),
    common_options,
)


def _signed(by: str | None, why: str) -> "Signature":
    from zencho.engine.live.decisions import Signature

    try:
        return Signature(getpass.getuser() if by is None else by, why, options.now_us())
    except (KeyError, OSError):
        raise click.UsageError("this account has no name. Give yours with --by.") from None


@contextmanager
def _opened(
    folder: Path, *, create: bool = False, deciding: bool = True
) -> Iterator[tuple["Project", "Store"]]:
    from zencho.engine.live.following import running_project
    from zencho.engine.store.store import writable_store

    project, refused = running_project(folder)
    if refused:
        warn(Problem(refused))
    with writable_store(project, create=create) as store:
        yield project, store
    if deciding and project.settings.notify.standby:
        warn(Problem("this is the standby site. Make the same decision at the primary too."))


def _report(decision: "Decision", sentence: str, as_json: bool) -> None:
    from zencho.reports.messages.decision_data import decision_data

    print_result(decision_data(decision), sentence, as_json)


@click.command()
@click.argument("name", metavar="REGION|INCIDENT")
@_decision_options
def ack(name: str, by: str | None, why: str, as_json: bool, folder: Path) -> None:
    """Say that you have seen an incident, which stops its repeated messages.

    \b
    Example: zencho ack noto --why "Looking at the waveforms"
    """
    from zencho.engine.live.decisions import acknowledge

    with _opened(folder) as (project, store):
        decision = acknowledge(project, store, name, _signed(by, why))
    _report(decision, f"{decision.target} is acknowledged by {decision.by}.", as_json)


@click.command()
@click.argument("region")
@click.option("--reject", is_flag=True, help="Turn the proposal down.")
@_decision_options
def confirm(
    region: str, reject: bool, by: str | None, why: str, as_json: bool, folder: Path
) -> None:
    """Confirm a proposed level and send its public messages, or reject it.

    \b
    Example: zencho confirm noto --why "Two networks agree"
    """
    from zencho.engine.live import decisions
    from zencho.notifications.delivery import deliver

    answer, done = (decisions.reject, "rejected") if reject else (decisions.confirm, "confirmed")
    with _opened(folder) as (project, store):
        decision = answer(project, store, region, _signed(by, why))
        _report(decision, f"{decision.target} in {region} is {done} by {decision.by}.", as_json)
        delivery = deliver(project, store, options.now_us())
    if delivery.sent and not as_json:
        click.echo(f"Messages sent: {delivery.sent}.")
    for problem in delivery.problems:
        warn(Problem(f'{problem} "zencho run" tries again.'))


@click.command()
@click.argument("region")
@click.argument("rule")
@_decision_options
def clear(region: str, rule: str, by: str | None, why: str, as_json: bool, folder: Path) -> None:
    """End a stale rule: one that goes on firing because its data have stopped.

    \b
    Example: zencho clear hakone tilt_coincidence --why "Lightning took the logger"
    """
    from zencho.core.wording import Clock
    from zencho.engine.live import decisions

    with _opened(folder) as (project, store):
        decision = decisions.clear(project, store, region, rule, _signed(by, why))
    hour = Clock(project.display_zone).hour(decision.hour)
    _report(decision, f"{rule} in {region} is cleared by {decision.by}, from {hour}.", as_json)


@click.command()
@click.argument("channel")
@click.option("--from", "first", required=True, metavar="T", help='A time, or "now".')
@click.option("--to", "last", metavar="T", help="A date takes its whole day. Default: no end.")
@_decision_options
def exclude(
    channel: str, first: str, last: str | None, as_json: bool, folder: Path, **signature: Any
) -> None:
    """Leave a channel's samples out of the hours still to be assessed.

    To end an exclusion or to change it, give the same --from again with another --to.

    \b
    Example: zencho exclude KOM.n --from 2024-03-01 --to 2024-03-04 --why "Sensor replaced"
    """
    from zencho.core.hours import SECOND_US
    from zencho.core.wording import Clock
    from zencho.engine.live import decisions

    with _opened(folder, create=True) as (project, store):
        zone = project.settings.timezone
        # To the second, so that the time that is printed for "now" can be typed again.
        start = instant(first, zone, "--from") // SECOND_US * SECOND_US
        end = None if last is None else instant(last, zone, "--to", end=True)
        decision = decisions.exclude(project, store, channel, (start, end), _signed(**signature))
    clock = Clock(zone)
    span = f"from {clock.instant(start)} {'on' if end is None else f'to {clock.instant(end)}'}"
    _report(decision, f"{channel} is excluded by {decision.by}, {span}.", as_json)


@click.command()
@click.option("--test", is_flag=True, help="Send a test message on every route.")
@click.option("--route", "name", metavar="NAME", help="Test this route alone.")
@common_options
def notify(test: bool, name: str | None, as_json: bool, folder: Path) -> None:
    """Test the routes, or send now the messages that are waiting.

    \b
    Example: zencho notify --test
    """
    if name and not test:
        raise click.UsageError("--route goes with --test.")
    sound = _test(folder, name, as_json) if test else _flush(folder, as_json)
    raise SystemExit(0 if sound else 1)


def _test(folder: Path, name: str | None, as_json: bool) -> bool:
    from zencho.engine.definition.notify_checks import notify_errors, notify_warnings
    from zencho.engine.definition.project import load_project
    from zencho.notifications.delivery import send_tests
    from zencho.notifications.standby import fetch_heartbeat

    project = load_project(folder)
    settings = project.settings.notify
    if errors := notify_errors(project):
        raise ZenchoError(*errors)
    if not settings.routes:
        raise ZenchoError(
            'there is no route. Add one under "notify: routes:", with a name and a url.'
        )
    routes = [route for route in settings.routes if name in (None, route.name)]
    if name and not routes:
        hint = suggest(name, [route.name for route in settings.routes])
        raise ZenchoError(f'there is no route "{name}". {hint}')
    for warning in notify_warnings(project):
        warn(warning)
    if settings.standby and fetch_heartbeat(project, settings.standby) is None:
        place = project.document.find("notify", "standby").key_place
        warn(Problem("the primary's heartbeat cannot be read, so this site would send.", place))
    failures = send_tests(project, routes)
    if as_json:
        rows = [{"route": key, "sent": not why, "problem": why} for key, why in failures.items()]
        print_json({"routes": rows})
    else:
        for route, why in failures.items():
            click.echo(f"{route}: NOT sent: {why}." if why else f"{route}: sent.", err=bool(why))
    return not any(failures.values())


def _flush(folder: Path, as_json: bool) -> bool:
    from zencho.notifications.delivery import deliver

    with _opened(folder, deciding=False) as (project, store):
        delivery = deliver(project, store, options.now_us())
    counts = f"Messages sent: {delivery.sent}. Stuck: {delivery.stuck}."
    standing_by = "This site stands by: the primary's heartbeat is sound."
    print_result(asdict(delivery), standing_by if delivery.standing_by else counts, as_json)
    for problem in () if as_json else delivery.problems:
        click.echo(problem, err=True)
    return not delivery.problems
