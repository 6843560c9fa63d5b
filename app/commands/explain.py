from pathlib import Path

import click

from zencho.commands.options import first_hour, json_option, last_hour, project_option
from zencho.commands.terminal import print_json


@click.command()
@click.argument("region")
@click.option(
    "--at", metavar="T", help="The hour. Default: the last one stored, or the newest data."
)
@click.option("--rule", metavar="ID", help="Only this rule: why it fired, or why it did not.")
@click.option("--from", "first", metavar="T", help="Replay from this hour, whatever is stored.")
@json_option
@project_option
def explain(
    region: str, at: str | None, rule: str | None, first: str | None, as_json: bool, folder: Path
) -> None:
    """Say why a region is at its level, and what is closest to changing it.

    An hour that was stored is explained by the rules, regions and data that it had. Any other is
    replayed, from a year before it.

    \b
    Example: zencho explain noto --at 2024-01-01T17:00
    """
    from zencho.core.errors import ZenchoError, suggest
    from zencho.core.wording import Clock
    from zencho.engine.definition.project import load_project
    from zencho.reports.explanation import explanation_data, explanation_text
    from zencho.workflows.findings import explained

    project = load_project(folder)
    zone = project.settings.timezone
    hour = None if at is None else last_hour(at, zone, "--at", whole_day=False)
    start = None if first is None else first_hour(first, zone)
    project, verdict = explained(project, region, hour, start)
    if rule and rule not in verdict.rules:
        raise ZenchoError(f'{region} has no rule "{rule}". {suggest(rule, verdict.rules)}')
    if as_json:
        print_json(explanation_data(verdict))
    else:
        name = project.regions[region].name
        click.echo(explanation_text(verdict, name, Clock(project.display_zone), rule))
