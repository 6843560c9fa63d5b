"""The `zencho` command. It imports the module of a subcommand only when that is asked for."""

import gc
import importlib
import io
import os
import sys
from pathlib import Path
from typing import Any, cast

import click

from zencho import __version__
from zencho.commands.options import PATH
from zencho.core.errors import ZenchoError

# Each command's module, in the order of `zencho --help`.
COMMANDS = {
    **dict.fromkeys(("demo", "init"), "starting"),
    **dict.fromkeys(("check", "test"), "checking"),
    **dict.fromkeys(("run", "status", "serve"), "watching"),
    **dict.fromkeys(("ack", "confirm", "clear", "exclude", "notify"), "deciding"),
    **dict.fromkeys(("replay", "explain"), "replaying"),
    **dict.fromkeys(("report", "bulletin"), "documents"),
    **dict.fromkeys(("score", "calibrate"), "scoring"),
    "diff": "replaying",
    "sweep": "scoring",
    **dict.fromkeys(("values", "export", "backup"), "exporting"),
    **{name: name for name in ("slip", "fault", "locate", "limits")},
    **dict.fromkeys(("convert", "corrections", "processors"), "exporting"),
    "simulate": "starting",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = importlib.import_module(f"zencho.commands.{COMMANDS[cmd_name]}")
        return cast(click.Command, getattr(module, cmd_name))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except ZenchoError as error:
            click.echo(error, err=True)
        except BrokenPipeError:
            raise  # click ends quietly, as a command should under `| head`
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            click.echo(f"{where}{error.strerror or error}.", err=True)
        except MemoryError:
            click.echo("Out of memory. Take a shorter span, or fewer regions.", err=True)
        raise SystemExit(1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="zencho %(version)s")
@click.option("--project", type=PATH, metavar="DIR", help="The folder that holds zencho.yaml.")
def zencho(project: Path | None) -> None:
    """Assesses anomalies in earthquakes and ground deformation, every hour, by your rules.

    \b
    To see it work:       zencho demo
    With your own data:   zencho init my-area events.csv --timezone Asia/Tokyo
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Files and pipes get UTF-8 on every system, and a terminal gets what it can show.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    # Starting up makes many objects and no garbage, and looking for some costs a tenth of a replay.
    gc.set_threshold(100_000)
    # Our matrices are small. On a busy machine, threads that wait for each other take far longer.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Otherwise pydantic reads the metadata of every installed package, in search of plug-ins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    # Once it has freed a block this large, glibc reuses the memory of arrays rather than map more.
    bytes(30 * 2**20)
    try:
        zencho(prog_name="zencho")
    finally:
        gc.freeze()  # Or Python looks through every object of every library again as it exits.
