from pathlib import Path

import click

from zencho.commands import options
from zencho.commands.options import json_option, project_option
from zencho.commands.terminal import print_json, print_rich


@click.command()
@json_option
@project_option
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
        found = read_status(findings, options.now_us(), refused)
    if as_json:
        print_json(status_data(found))
    else:
        print_rich(status_page(project, found))
    if found.problems:
        raise SystemExit(1)
