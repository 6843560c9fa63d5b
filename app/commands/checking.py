"""The commands that find mistakes before the rules run: `check` and `test`."""

from pathlib import Path

import click

from zencho.commands.options import common_options
from zencho.commands.terminal import print_json, print_result, warn


@click.command()
@click.option("--data", is_flag=True, help="Read every data file too, and say what they hold.")
@click.option("--schema", is_flag=True, help="Print the JSON Schema that gives editors completion.")
@common_options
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


@click.command()
@click.argument("targets", nargs=-1, metavar="[FILE... | PACK]")
@common_options
def test(targets: tuple[str, ...], as_json: bool, folder: Path) -> None:
    """Run the tests of the rules: the *.tests.yaml files beside them.

    \b
    Example: zencho test
    A pack:  zencho test builtin:seismicity
    """
    from zencho.engine.authoring.rule_tests import run_pack_tests, run_project_tests
    from zencho.engine.definition.includes import PREFIX
    from zencho.engine.definition.project import load_project
    from zencho.reports.workbench.checks import suite_data, suite_lines

    if len(targets) == 1 and targets[0].startswith(PREFIX):
        suite = run_pack_tests(targets[0])
    else:
        suite = run_project_tests(load_project(folder), [*map(Path, targets)])
    print_result(suite_data(suite), "\n".join(suite_lines(suite)), as_json)
    raise SystemExit(1 if suite.failed else 0)
