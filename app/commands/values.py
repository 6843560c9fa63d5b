import sys
from pathlib import Path

import click

from zencho.commands.options import from_option, project_option, span, to_option


@click.command()
@click.argument("name")
@from_option
@to_option
@click.option("--subject", "chosen", multiple=True, help="Only this region, channel or cell.")
@project_option
def values(name: str, first: str, last: str, chosen: tuple[str, ...], folder: Path) -> None:
    """Print one parameter as CSV: time, subject, then its fields.

    \b
    Example: zencho values quakes --from 2024-01-01 --to 2024-01-07
    """
    from zencho.engine.definition.project import load_project
    from zencho.reports.csv_text import write_rows
    from zencho.reports.exports import write_values
    from zencho.workflows.inspecting import parameter_values

    project = load_project(folder)
    hours = span(first, last, project.settings.timezone)
    for piece, subjects, fields in parameter_values(project, name, chosen, hours):
        if piece.first == hours.first:
            write_rows(sys.stdout, [("time", "subject", *fields)])
        write_values(sys.stdout, piece, subjects, fields)
