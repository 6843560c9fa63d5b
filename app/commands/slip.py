from pathlib import Path
from typing import TYPE_CHECKING

import click

from zencho.commands.options import PATH, from_option, json_option, project_option, span, to_option
from zencho.commands.terminal import print_json, warn
from zencho.core.errors import ZenchoError, suggest

if TYPE_CHECKING:
    from zencho.engine.definition.project import Project
    from zencho.processors.slow_slip.stack import Stack

_FORMATS = (".html", ".png", ".svg", ".pdf")


def _picture(_context: click.Context, _option: click.Parameter, path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in _FORMATS:
        raise click.BadParameter(f"end its name with one of {', '.join(_FORMATS)}.")
    return path


parameter_option = click.option(
    "--parameter", "name", metavar="NAME", help="Which stack, if the project has several."
)
out_option = click.option(
    "--out",
    type=PATH,
    metavar="FILE",
    callback=_picture,
    help="A page (.html) or the figure alone (.png, .svg, .pdf). Default: a page in the project's "
    "folder, or none with --json.",
)


def chosen_stack(project: "Project", name: str | None) -> "Stack":
    from zencho.processors.slow_slip.stack import Stack

    processors = {key: parameter.processor for key, parameter in project.parameters.items()}
    stacks = {key: stack for key, stack in processors.items() if isinstance(stack, Stack)}
    if not stacks:
        raise ZenchoError(
            'the project has no parameter with "processor: stack". Add one, or include '
            "builtin:slow-slip@1."
        )
    if name is None and len(stacks) > 1:
        raise ZenchoError(f"say which stack to use: --parameter {' or '.join(stacks)}.")
    if name is not None and name not in stacks:
        raise ZenchoError(f'there is no stack "{name}". {suggest(name, stacks)}')
    return stacks[name or next(iter(stacks))]


@click.command()
@from_option
@to_option
@parameter_option
@click.option("--region", metavar="ID", help="Start from this region's cells only.")
@out_option
@json_option
@project_option
def slip(
    first: str,
    last: str,
    name: str | None,
    region: str | None,
    out: Path | None,
    as_json: bool,
    folder: Path,
) -> None:
    """Find the slow slip that explains the changes between two times.

    \b
    Example: zencho slip --from 2024-03-02 --to 2024-03-06
    """
    from zencho.engine.assessing.observing import read_inputs
    from zencho.engine.definition.project import load_project
    from zencho.processors.slow_slip.slip import find_source
    from zencho.reports.i18n.language import Language
    from zencho.reports.sources.slip import source_data, source_sentences, write_source

    project = load_project(folder)
    stack, hours = chosen_stack(project, name), span(first, last, project.settings.timezone)
    inputs, cells = read_inputs(project, warn), None
    if region:
        cells = project.network.held("cell", [project.region_id(region)], stack.subjects(inputs))
        if not cells.any():
            raise ZenchoError(f"{region} holds no cell of the stack. Name another region, or none.")
    source = find_source(stack, inputs, hours, cells)
    if out or not as_json:
        write_source(project, source, out := out or project.folder / "slip.html")
    if as_json:
        print_json(source_data(source))
    else:
        click.echo("\n".join([*source_sentences(source, Language()), f"Wrote {out}."]))
