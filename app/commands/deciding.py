"""What the commands that record a person's decision share."""

import getpass
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

from zencho.commands.options import json_option, now_us, project_option
from zencho.commands.terminal import print_json, warn
from zencho.core.errors import Problem

if TYPE_CHECKING:
    from zencho.engine.definition.project import Project
    from zencho.engine.live.decisions import Signature
    from zencho.engine.store.decisions import Decision
    from zencho.engine.store.store import Store

Command = TypeVar("Command", bound=Callable[..., None])


def decision_options(command: Command) -> Command:
    by = click.option("--by", metavar="NAME", help="Who decides. Default: your login name.")
    why = click.option("--why", "--reason", default="", metavar="TEXT", help="Why, for the record.")
    return by(why(json_option(project_option(command))))


def signed(by: str | None, why: str) -> "Signature":
    from zencho.engine.live.decisions import Signature

    try:
        return Signature(getpass.getuser() if by is None else by, why, now_us())
    except (KeyError, OSError):
        raise click.UsageError("this account has no name. Give yours with --by.") from None


@contextmanager
def opened(folder: Path, *, create: bool = False) -> Iterator[tuple["Project", "Store"]]:
    from zencho.engine.live.following import running_project
    from zencho.engine.store.store import writable_store

    project, refused = running_project(folder)
    if refused:
        warn(Problem(refused))
    with writable_store(project, create=create) as store:
        yield project, store
    if project.settings.notify.standby:
        warn(Problem("this is the standby site. Make the same decision at the primary too."))


def report(decision: "Decision", sentence: str, as_json: bool) -> None:
    from zencho.reports.messages.decision_data import decision_data

    if as_json:
        print_json(decision_data(decision))
    else:
        click.echo(sentence)
