"""Collects a project's mistakes, so that one check reports them all."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from zencho.core.errors import Place, Problem, ZenchoError, suggest


class Mistakes:
    def __init__(self) -> None:
        self.problems: list[Problem] = []

    def add(self, message: str, place: Place | None) -> None:
        self.problems.append(Problem(message, place))

    def check_name(self, kind: str, name: str, known: Collection[str], place: Place | None) -> None:
        if name not in known:
            self.add(f'there is no {kind} "{name}". {suggest(name, known)}', place)

    @contextmanager
    def collect(self, place: Place | None = None) -> Iterator[None]:
        """Notes the errors of a block and goes on after it. Those without a place get this one."""
        try:
            yield
        except ZenchoError as error:
            for problem in error.problems:
                self.add(problem.message, problem.place or place)

    def raise_any(self) -> None:
        if self.problems:
            raise ZenchoError(*sorted(dict.fromkeys(self.problems), key=_in_file_order))


def _in_file_order(problem: Problem) -> tuple[str, int, int]:
    place = problem.place or Place("")
    return str(place.path), place.line, place.column
