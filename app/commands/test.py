from pathlib import Path

import click

from zencho.commands.options import json_option, project_option
from zencho.commands.terminal import print_json, problem_data

_HOURS_SHOWN = 96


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

    if len(targets) == 1 and targets[0].startswith(PREFIX):
        suite = run_pack_tests(targets[0])
    else:
        suite = run_project_tests(load_project(folder), [Path(one) for one in targets])
    passed, failed = len(suite.results) - len(suite.failed), len(suite.failed)
    if as_json:
        tests = [
            {"name": one.name, "differences": [*map(problem_data, one.differences)]}
            for one in suite.results
        ]
        counts = {"passed": passed, "failed": failed}
        print_json(counts | {"tests": tests, "never_fired": suite.never_fired})
    else:
        for result in suite.results:
            click.echo(f"{'FAILED' if result.differences else 'ok':<7}{result.name}")
            for difference in result.differences:
                click.echo(f"  {difference.place}: {difference.message}")
            if result.differences and result.timeline:
                click.echo("  hour by hour (# fires, . quiet, ? unknown, ! stale):")
                for rule, letters in result.timeline.items():
                    more = "…" * (len(letters) > _HOURS_SHOWN)
                    click.echo(f"    {letters[:_HOURS_SHOWN]}{more}  {rule}")
        if suite.never_fired:
            click.echo(f"No test fires: {', '.join(suite.never_fired)}")
        none = "There are no tests. Write some in zencho.tests.yaml."
        click.echo(f"Tests: {passed} passed and {failed} failed." if suite.results else none)
    raise SystemExit(1 if failed else 0)
