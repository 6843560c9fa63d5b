from pathlib import Path

import click

from zencho.commands.options import (
    PATH,
    from_option,
    json_option,
    project_option,
    scheduler_option,
    span,
    to_option,
)
from zencho.commands.terminal import print_json


@click.command()
@from_option
@to_option
@click.option("--out", required=True, type=PATH, metavar="DIR", help="Where the results go.")
@click.option("--no-reports", is_flag=True, help="Write the tables only.")
@click.option("--as-known", is_flag=True, help="Use what each stored hour knew, and no more.")
@scheduler_option
@json_option
@project_option
def replay(
    first: str,
    last: str,
    out: Path,
    no_reports: bool,
    as_known: bool,
    scheduler: str | None,
    as_json: bool,
    folder: Path,
) -> None:
    """Assess a span of the past, and store nothing.

    It writes levels.csv, firings.csv, indices.parquet, a report of each incident and index.html.

    \b
    Example: zencho replay --from 2024-01-01 --to 2024-06-30 --out out
    """
    from zencho.core.hours import format_hour
    from zencho.core.wording import counted
    from zencho.engine.definition.project import load_project
    from zencho.workflows.replaying import replayed, replayed_as_known, replayed_on, write_replay

    project = load_project(folder)
    hours = span(first, last, project.settings.timezone)
    if scheduler is None:
        findings = (replayed_as_known if as_known else replayed)(project, hours)
    elif as_known:
        raise click.UsageError("--as-known runs on this machine alone. Leave out --scheduler.")
    else:
        findings = replayed_on(scheduler, project, hours)
    hours = hours.overlap(findings.hours)  # --as-known has only those that are stored.
    write_replay(findings, out, reports=not no_reports)
    if as_json:
        incidents = [
            {
                "id": one.id,
                "region": one.region,
                "opened": format_hour(one.opened),
                "closed": None if one.closed is None else format_hour(one.closed),
                "level": one.peak(project.rulebase).after,
            }
            for one in findings.incidents
        ]
        print_json({"hours": len(hours), "rule_base": project.version, "incidents": incidents})
    else:
        click.echo(
            f"{counted(len(hours), 'hour')} of {counted(len(project.regions), 'region')}: "
            f"{counted(len(findings.incidents), 'incident')}. "
            + (f"The tables are in {out}." if no_reports else f"Open {out / 'index.html'}")
        )
