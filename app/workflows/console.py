"""What a workflow shows on standard error as it runs: warnings and a progress bar."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from zencho.core.errors import Place, Problem


def warn(problem: Problem) -> None:
    click.echo(Problem(f"warning: {problem.message}", problem.place), err=True)


def warn_of_utc(path: Path) -> None:
    message = "its times carry no zone, so they are taken as UTC. If they are local, give it"
    warn(Problem(f"{message}, as in --timezone Asia/Tokyo.", Place(path)))


def warn_of_unused(problems: Iterable[Problem]) -> None:
    for problem in problems:
        warn(Problem(f"{problem.message} The file is not used.", problem.place))


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None] | None]:
    """Yields a function of the steps done and their total, which draws a bar.

    Where standard error is no terminal, it yields None.
    """
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
