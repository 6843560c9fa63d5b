from pathlib import Path
from typing import Any

import click

from zencho.commands.options import PATH, json_option, timezone_option, zone_of
from zencho.commands.terminal import print_json


@click.command()
@click.argument("waveforms", nargs=-1, type=PATH)
@click.option(
    "--stations",
    required=True,
    multiple=True,
    type=PATH,
    metavar="FILE",
    help="StationXML, a WIN channel table, or CSV of station,latitude,longitude,elevation_m.",
)
@click.option("--model", required=True, type=PATH, metavar="FILE", help="CSV of top_km,vp,vs.")
@click.option(
    "--picks",
    multiple=True,
    type=PATH,
    metavar="FILE",
    help="Locate from these: QuakeML, NonLinLoc, or CSV of station,phase,time.",
)
@timezone_option
@click.option("--quick", is_flag=True, help="Use P alone, as the watch does at first.")
@click.option("--out", "--quakeml", "out", type=PATH, metavar="FILE.xml", help="Write QuakeML.")
@click.option("--pages", type=PATH, metavar="DIR", help="Write a page for each event.")
@click.option("--language", type=click.Choice(["en", "ja"]), default="en", help="Of the pages.")
@json_option
def locate(timezone: str | None, out: Path | None, as_json: bool, **options: Any) -> None:
    """Find and locate the earthquakes in seismograms. It needs no project.

    WAVEFORMS are files or folders of WIN, WIN32, miniSEED or SAC. With --picks they may be left
    out, and serve only for magnitudes, spectra, coda and pages.

    \b
    Example: zencho locate data/ --stations stations.xml --model crust.csv --out events.xml
    """
    if not (options["waveforms"] or options["picks"]):
        raise click.UsageError("give waveform files, or --picks.")
    from zencho.core.durable import write_durably
    from zencho.reports.sources.located import event_data, event_lines
    from zencho.reports.sources.quakeml import quakeml
    from zencho.workflows.locating import locate_files

    events = locate_files(**options, zone=zone_of(timezone) if timezone else None)
    if out:
        write_durably(out, quakeml(events))
    if as_json:
        print_json({"events": [*map(event_data, events)]})
    else:
        click.echo("\n".join(event_lines(events)))
