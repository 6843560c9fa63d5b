"""The results of `check` and `test`, as text for people and as plain data for programs."""

from collections.abc import Iterator

from zencho.core.errors import Place, Problem
from zencho.engine.authoring.rule_tests import Suite

_HOURS_SHOWN = 96


def problem_data(problem: Problem) -> dict[str, object]:
    place = problem.place or Place("")
    where = {"file": str(Place(place.path)), "line": place.line, "column": place.column}
    return {key: value or None for key, value in where.items()} | {"message": problem.message}


def suite_data(suite: Suite) -> dict[str, object]:
    tests = [
        {"name": result.name, "differences": [*map(problem_data, result.differences)]}
        for result in suite.results
    ]
    counts = {"passed": len(tests) - len(suite.failed), "failed": len(suite.failed)}
    return {**counts, "tests": tests, "never_fired": suite.never_fired}


def suite_lines(suite: Suite) -> Iterator[str]:
    for result in suite.results:
        yield f"{'FAILED' if result.differences else 'ok':<7}{result.name}"
        for difference in result.differences:
            yield f"  {difference.place}: {difference.message}"
        if result.differences and result.timeline:
            yield "  hour by hour (# fires, . quiet, ? unknown, ! stale):"
            for rule, letters in result.timeline.items():
                yield f"    {letters[:_HOURS_SHOWN]}{'…' * (len(letters) > _HOURS_SHOWN)}  {rule}"
    if suite.never_fired:
        yield f"No test fires: {', '.join(suite.never_fired)}"
    if suite.results:
        failed = len(suite.failed)
        yield f"Tests: {len(suite.results) - failed} passed and {failed} failed."
    else:
        yield "There are no tests. Write some in zencho.tests.yaml."
