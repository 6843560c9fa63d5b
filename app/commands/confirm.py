from pathlib import Path

import click

from zencho.commands.deciding import decision_options, opened, report, signed
from zencho.commands.options import now_us
from zencho.commands.terminal import warn
from zencho.core.errors import Problem


@click.command()
@click.argument("region")
@click.option("--reject", is_flag=True, help="Turn the proposal down.")
@decision_options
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
    with opened(folder) as (project, store):
        made = answer(project, store, region, signed(by, why))
        report(made, f"{made.target} in {region} is {done} by {made.by}.", as_json)
        delivery = deliver(project, store, now_us())
    if delivery.sent and not as_json:
        click.echo(f"Messages sent: {delivery.sent}.")
    for problem in delivery.problems:
        warn(Problem(f'{problem} "zencho run" tries again.'))
