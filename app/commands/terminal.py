"""How commands print their results: as JSON, or as tables."""

import json
import sys

import click

from zencho.workflows.console import warn

__all__ = ["print_json", "print_result", "print_rich", "warn"]


def print_json(data: object) -> None:
    click.echo(json.dumps(data, ensure_ascii=False, allow_nan=False, indent=2))


def print_result(data: object, text: str, as_json: bool) -> None:
    if as_json:
        print_json(data)
    else:
        click.echo(text)


def print_rich(content: object) -> None:
    from rich.console import Console

    Console(width=None if sys.stdout.isatty() else 160, highlight=False).print(content)
