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
from zencho.workflows.console import progress, warn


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
    from zencho.core.wording import counted
    from zencho.engine.definition.project import load_project
    from zencho.workflows.findings import open_stored, replayed
    from zencho.workflows.replaying import write_replay

    project = load_project(folder)
    hours = span(first, last, project.settings.timezone)
    if not as_known:
        findings = replayed(project, hours, scheduler=scheduler)
    elif scheduler is not None:
        raise click.UsageError("--as-known runs on this machine alone. Leave out --scheduler.")
    else:
        from zencho.engine.live.as_known import replay_as_known

        with open_stored(project) as stored, progress("Assessing") as step:
            findings = replay_as_known(stored, hours, warn, step)
    hours = hours.overlap(findings.hours)  # --as-known has only those that are stored.
    write_replay(findings, out, reports=not no_reports)
    if as_json:
        incidents = [incident.data(project.rulebase) for incident in findings.incidents]
        print_json({"hours": len(hours), "rule_base": project.version, "incidents": incidents})
    else:
        click.echo(
            f"{counted(len(hours), 'hour')} of {counted(len(project.regions), 'region')}: "
            f"{counted(len(findings.incidents), 'incident')}. "
            + (f"The tables are in {out}." if no_reports else f"Open {out / 'index.html'}")
        )
