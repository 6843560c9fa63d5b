from pathlib import Path

import click

from zencho.commands.deciding import decision_options, opened, report, signed


@click.command()
@click.argument("region")
@click.argument("rule")
@decision_options
def clear(region: str, rule: str, by: str | None, why: str, as_json: bool, folder: Path) -> None:
    """End a stale rule: one that goes on firing because its data have stopped.

    \b
    Example: zencho clear hakone tilt_coincidence --why "Lightning took the logger"
    """
    from zencho.core.wording import Clock
    from zencho.engine.live import decisions

    with opened(folder) as (project, store):
        made = decisions.clear(project, store, region, rule, signed(by, why))
    hour = Clock(project.display_zone).hour(made.hour)
    report(made, f"{rule} in {region} is cleared by {made.by}, from {hour}.", as_json)
