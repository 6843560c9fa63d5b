from pathlib import Path

import click

from zencho.commands.options import json_option, project_option
from zencho.commands.terminal import print_json


@click.command()
@click.argument("names", nargs=-1, metavar="[NAME...]")
@click.option("--markdown", is_flag=True, help="Print the reference page of the manual.")
@json_option
@project_option
def processors(names: tuple[str, ...], markdown: bool, as_json: bool, folder: Path) -> None:
    """List the processors, with their options, fields and units.

    \b
    Example: zencho processors b_value
    """
    from dataclasses import asdict

    from zencho.engine.definition.project import project_registry
    from zencho.reports.workbench.processor_reference import (
        describe,
        reference_markdown,
        reference_text,
    )

    registry = project_registry(folder)
    entries = [describe(name, registry[name]) for name in names or registry.names()]
    if as_json:
        print_json([asdict(entry) for entry in entries])
    else:
        click.echo((reference_markdown if markdown else reference_text)(entries))
