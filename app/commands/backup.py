from pathlib import Path

import click

from zencho.commands.options import PATH, json_option, project_option
from zencho.commands.terminal import print_json


@click.command()
@click.argument("target", metavar="DIR", type=PATH)
@json_option
@project_option
def backup(target: Path, as_json: bool, folder: Path) -> None:
    """Copy the stored history and the archive to a new folder, even while a watch runs.

    To restore it, put that folder in the place of .zencho.

    \b
    Example: zencho backup /mnt/backups/hakone-2024-01-31
    """
    from zencho.core.hours import format_hour
    from zencho.engine.definition.project import project_file
    from zencho.engine.store.backup import back_up

    hours = back_up(project_file(folder).parent, target)
    last = format_hour(hours.last) if hours else None
    if as_json:
        print_json({"folder": str(target), "last_hour": last})
    else:
        click.echo(f"{target} holds the archive, and the history up to {last or 'no hour yet'}.")
