import json
from pathlib import Path

import click

from zencho.commands.options import json_option, last_hour, project_option
from zencho.commands.slip import chosen_stack, out_option, parameter_option
from zencho.commands.terminal import print_json, warn


@click.command()
@click.option("--at", metavar="T", help="The hour. Default: the newest one of the series.")
@parameter_option
@out_option
@json_option
@project_option
def limits(at: str | None, name: str | None, out: Path | None, as_json: bool, folder: Path) -> None:
    """Map the smallest slow slip that shows, and what each station's loss would cost.

    GeoJSON of the same is written beside the map, or printed with --json.

    \b
    Example: zencho limits --at 2024-03-01T09:00
    """
    from zencho.core.errors import ZenchoError
    from zencho.engine.assessing.observing import read_inputs
    from zencho.engine.definition.project import load_project
    from zencho.processors.slow_slip.limits import detection_limits
    from zencho.reports.sources.limits import limit_sentences, limits_geojson, write_limits

    project = load_project(folder)
    stack, inputs = chosen_stack(project, name), read_inputs(project, warn)
    if at is not None:
        hour = last_hour(at, project.settings.timezone, "--at", whole_day=False)
    elif inputs.series.span:
        hour = inputs.series.span.last
    else:
        raise ZenchoError('the project has no samples. List their files under "series".')
    detectable = detection_limits(stack, inputs, hour)
    if as_json:
        if out:
            write_limits(project, detectable, out)
        print_json(limits_geojson(detectable))
        return
    write_limits(project, detectable, out := out or project.folder / "limits.html")
    beside = out.with_suffix(".geojson")
    beside.write_text(json.dumps(limits_geojson(detectable), ensure_ascii=False), encoding="utf-8")
    click.echo("\n".join([*limit_sentences(detectable), f"Wrote {out} and {beside}."]))
