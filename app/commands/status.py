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
    from zencho.engine.live.last_good import running_project
    from zencho.engine.store.store import open_store
    from zencho.reports.status import read_status, status_data, status_page

    project, refused = running_project(folder)
    with open_store(project.folder) as store:
        found = read_status(project, store, options.now_us(), refused)
    if as_json:
        print_json(status_data(found))
    else:
        print_rich(status_page(project, found))
    if found.problems:
        raise SystemExit(1)
