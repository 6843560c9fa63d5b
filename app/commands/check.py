from pathlib import Path

import click

from zencho.commands.options import json_option, project_option
from zencho.commands.terminal import print_json, warn


@click.command()
@click.option("--data", is_flag=True, help="Read every data file too, and say what they hold.")
@click.option("--schema", is_flag=True, help="Print the JSON Schema that gives editors completion.")
@json_option
@project_option
def check(data: bool, schema: bool, as_json: bool, folder: Path) -> None:
    """Find every mistake in the project file, the regions and the rules.

    \b
    Example: zencho check --data
    """
    from zencho.engine.authoring.checking import check_project
    from zencho.reports.workbench.checks import problem_data

    if schema:
        from zencho.engine.definition.json_schema import project_schema

        print_json(project_schema())
        return
    result = check_project(folder, read_data=data)
    if as_json:
        errors, warnings = ([*map(problem_data, part)] for part in (result.errors, result.warnings))
        print_json({"ok": not errors, "errors": errors, "warnings": warnings})
    else:
        for warning in result.warnings:
            warn(warning)
        for error in result.errors:
            click.echo(error, err=True)
        click.echo(result.summary, err=bool(result.errors))
    raise SystemExit(1 if result.errors else 0)
