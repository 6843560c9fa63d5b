from pathlib import Path

import click

from zencho.commands.options import json_option, project_option
from zencho.commands.terminal import print_json


@click.command()
@click.argument("targets", nargs=-1, metavar="[FILE... | PACK]")
@json_option
@project_option
def test(targets: tuple[str, ...], as_json: bool, folder: Path) -> None:
    """Run the tests of the rules: the *.tests.yaml files beside them.

    \b
    Example: zencho test
    A pack:  zencho test builtin:seismicity
    """
    from zencho.engine.authoring.rule_suites import run_pack_tests, run_project_tests
    from zencho.engine.definition.packs import PREFIX
    from zencho.engine.definition.project import load_project
    from zencho.reports.workbench.checks import suite_data, suite_lines

    if len(targets) == 1 and targets[0].startswith(PREFIX):
        suite = run_pack_tests(targets[0])
    else:
        suite = run_project_tests(load_project(folder), [*map(Path, targets)])
    if as_json:
        print_json(suite_data(suite))
    else:
        click.echo("\n".join(suite_lines(suite)))
    raise SystemExit(1 if suite.failed else 0)
