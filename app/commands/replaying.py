"""The commands that assess the past: `replay`, `explain` and `diff`."""

from contextlib import ExitStack
from pathlib import Path

import click

from zencho.commands.options import (
    PATH,
    common_options,
    first_hour,
    last_hour,
    project_and_span,
    scheduler_option,
    span_options,
)
from zencho.commands.terminal import print_json, print_result
from zencho.core.errors import ZenchoError, suggest
from zencho.workflows.console import progress, warn


@click.command()
@span_options
@click.option("--out", required=True, type=PATH, metavar="DIR", help="Where the results go.")
@click.option("--no-reports", is_flag=True, help="Write the tables only.")
@click.option("--as-known", is_flag=True, help="Use what each stored hour knew, and no more.")
@scheduler_option
@common_options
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
    from zencho.workflows.findings import open_stored, replayed
    from zencho.workflows.replaying import write_replay

    project, hours = project_and_span(folder, first, last)
    if as_known and scheduler is not None:
        raise click.UsageError("--as-known runs on this machine alone. Leave out --scheduler.")
    with ExitStack() as stack:
        if as_known:
            from zencho.engine.live.as_known import replay_as_known

            stored = stack.enter_context(open_stored(project))
            with progress("Assessing") as step:
                findings = replay_as_known(stored, hours, warn, step)
        else:
            findings = replayed(project, hours, scheduler=scheduler)
        write_replay(findings, out, reports=not no_reports)
        hours = hours.overlap(findings.hours)  # --as-known has only those that are stored.
    incidents = [incident.data(project.rulebase) for incident in findings.incidents]
    data = {"hours": len(hours), "rule_base": project.version, "incidents": incidents}
    size = f"{counted(len(hours), 'hour')} of {counted(len(project.regions), 'region')}"
    where = f"The tables are in {out}." if no_reports else f"Open {out / 'index.html'}"
    print_result(data, f"{size}: {counted(len(incidents), 'incident')}. {where}", as_json)


@click.command()
@click.argument("region")
@click.option(
    "--at", metavar="T", help="The hour. Default: the last one stored, or the newest data."
)
@click.option("--rule", metavar="ID", help="Only this rule: why it fired, or why it did not.")
@click.option("--from", "first", metavar="T", help="Replay from this hour, whatever is stored.")
@common_options
def explain(
    region: str, at: str | None, rule: str | None, first: str | None, as_json: bool, folder: Path
) -> None:
    """Say why a region is at its level, and what is closest to changing it.

    An hour that was stored is explained by the rules, regions and data that it had. Any other is
    replayed, from a year before it.

    \b
    Example: zencho explain noto --at 2024-01-01T17:00
    """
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


@click.command()
@click.argument("old", type=click.Path(exists=True, path_type=Path))
@click.argument("new", type=click.Path(exists=True, path_type=Path), required=False)
@span_options
@common_options
def diff(old: Path, new: Path | None, first: str, last: str, as_json: bool, folder: Path) -> None:
    """Replay two rule bases, and list the incidents gained, lost and moved.

    OLD and NEW are project folders or project files. Without NEW, it is this project.

    \b
    Example: zencho diff before.yaml --from 2024-01-01 --to 2024-06-30
    """
    from zencho.core.wording import Clock
    from zencho.engine.definition.project import load_project
    from zencho.reports.workbench.comparison import comparison_data, comparison_text
    from zencho.workflows.inspecting import compared

    before = load_project(old)
    after, hours = project_and_span(new or folder, first, last)
    matches, clock = compared(before, after, hours), Clock(after.display_zone)
    print_result(comparison_data(matches), comparison_text(matches, clock), as_json)
