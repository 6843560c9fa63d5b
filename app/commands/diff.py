from pathlib import Path

import click

from zencho.commands.options import from_option, json_option, project_option, span, to_option
from zencho.commands.terminal import print_json


@click.command()
@click.argument("old", type=click.Path(exists=True, path_type=Path))
@click.argument("new", type=click.Path(exists=True, path_type=Path), required=False)
@from_option
@to_option
@json_option
@project_option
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

    before, after = load_project(old), load_project(new or folder)
    matches = compared(before, after, span(first, last, after.settings.timezone))
    if as_json:
        print_json(comparison_data(matches))
    else:
        click.echo(comparison_text(matches, Clock(after.display_zone)))
