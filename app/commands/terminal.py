"""What commands print beside their results: warnings, progress and JSON."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from zencho.core.errors import Place, Problem


def warn(problem: Problem) -> None:
    click.echo(Problem(f"warning: {problem.message}", problem.place), err=True)


def warn_of_utc(path: Path) -> None:
    message = "its times carry no zone, so they are taken as UTC. If they are local, give it"
    warn(Problem(f"{message}, as in --timezone Asia/Tokyo.", Place(path)))


def print_json(data: object) -> None:
    click.echo(json.dumps(data, ensure_ascii=False, allow_nan=False, indent=2))


def print_rich(content: object) -> None:
    from rich.console import Console

    Console(width=None if sys.stdout.isatty() else 160, highlight=False).print(content)


def problem_data(problem: Problem) -> dict[str, object]:
    place = problem.place or Place("")
    where = {"file": str(Place(place.path)), "line": place.line, "column": place.column}
    return {key: value or None for key, value in where.items()} | {"message": problem.message}


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None] | None]:
    """A bar on a terminal, and nothing elsewhere."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
