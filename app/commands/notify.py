from pathlib import Path

import click

from zencho.commands.options import json_option, now_us, project_option
from zencho.commands.terminal import print_json, warn
from zencho.core.errors import Problem, ZenchoError, suggest


@click.command()
@click.option("--test", is_flag=True, help="Send a test message on every route.")
@click.option("--route", "name", metavar="NAME", help="Test this route alone.")
@json_option
@project_option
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
    options = project.settings.notify
    if errors := notify_errors(project):
        raise ZenchoError(*errors)
    if not options.routes:
        raise ZenchoError(
            'there is no route. Add one under "notify: routes:", with a name and a url.'
        )
    routes = [route for route in options.routes if name in (None, route.name)]
    if name and not routes:
        hint = suggest(name, [route.name for route in options.routes])
        raise ZenchoError(f'there is no route "{name}". {hint}')
    for warning in notify_warnings(project):
        warn(warning)
    if options.standby and fetch_heartbeat(project, options.standby) is None:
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
    from dataclasses import asdict

    from zencho.engine.live.following import running_project
    from zencho.engine.store.store import writable_store
    from zencho.notifications.delivery import deliver

    project, refused = running_project(folder)
    if refused:
        warn(Problem(refused))
    with writable_store(project) as store:
        delivery = deliver(project, store, now_us())
    if as_json:
        print_json(asdict(delivery))
    elif delivery.standing_by:
        click.echo("This site stands by: the primary's heartbeat is sound.")
    else:
        click.echo(f"Messages sent: {delivery.sent}. Stuck: {delivery.stuck}.")
    for problem in () if as_json else delivery.problems:
        click.echo(problem, err=True)
    return not delivery.problems
