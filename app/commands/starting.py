"""The commands that write a new project: `demo`, `init` and `simulate`."""

from pathlib import Path

import click

from zencho.commands.options import PATH, timezone_option, zone_of
from zencho.core.errors import ZenchoError


@click.command()
@click.argument("folder", type=PATH, default="zencho-demo", metavar="[DIR]")
def demo(folder: Path) -> None:
    """Simulate a project, assess it, and say what to open.

    \b
    Example: zencho demo
    """
    from zencho.core.hours import Hours
    from zencho.core.wording import Clock
    from zencho.engine.assessing.observing import read_inputs
    from zencho.engine.definition.project import load_project
    from zencho.simulation.scenario import ASSESSED_DAYS, scenario, write_project
    from zencho.workflows.findings import replayed
    from zencho.workflows.replaying import write_replay

    click.echo("Simulating a year on the Tokai coast, and assessing its last five months...")
    made = scenario(seed=1, days=365, stations=True)
    write_project(made, folder)
    project = load_project(folder)
    hours = Hours(made.hours.last, made.hours.last).back(ASSESSED_DAYS * 24)
    # The outages that reading would warn of were planted, and the reports show them.
    findings = replayed(project, hours, read_inputs(project, lambda _: None))
    write_replay(findings, folder, reports=True)
    clock, last = Clock(project.display_zone), findings.incidents[-1]
    for incident in findings.incidents:
        level, name = incident.peak(project.rulebase).after, project.regions[incident.region].name
        click.echo(f"  {clock.hour(incident.opened)}  {level:<9}{name}")
    click.echo(f"\nOpen {(folder / 'index.html').absolute()}")
    click.echo(f"What was planted is in {folder / 'truth.csv'}. To ask why:")
    click.echo(f"  zencho explain {last.region} --project {folder}")


def _box(_context: click.Context, _option: click.Parameter, text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        west, east, south, north = map(float, text.split(","))
    except ValueError:
        raise click.BadParameter("give four numbers, as in 138,141,34,37.") from None
    if not (-90 <= south < north <= 90 and west != east and abs(west) <= 360 and abs(east) <= 360):
        raise click.BadParameter("the order is west, east, south, north, as in 138,141,34,37.")
    return [west, east, south, north]


@click.command()
@click.argument("paths", nargs=-1, type=PATH, metavar="[DIR] [FILE...]")
@timezone_option
@click.option("--fdsn", metavar="URL", help="An FDSN event service to watch. It needs --box.")
@click.option("--box", callback=_box, metavar="W,E,S,N", help="The area to watch, in degrees.")
def init(
    paths: tuple[Path, ...], timezone: str | None, fdsn: str | None, box: list[float] | None
) -> None:
    """Write a project that works at once on your data files.

    The files may be catalogues, series and a channel table. They stay where they are.

    \b
    Example: zencho init my-area events.csv --timezone Asia/Tokyo
    """
    from zencho.engine.definition.project import PROJECT_FILE
    from zencho.reports.exports import write_channels
    from zencho.workflows import starting

    if fdsn and not box:
        raise click.UsageError("--fdsn needs the area to watch, as in --box 138,141,34,37.")
    is_data = bool(paths) and (paths[0].is_file() or paths[0].suffix in (".csv", ".gz", ".tsv"))
    folder, files = (Path(), paths) if is_data or not paths else (paths[0], paths[1:])
    survey = starting.survey_files(files, zone_of(timezone), zone_given=timezone is not None)
    table = folder / "channels.csv" if survey.series and not survey.table else None
    for path in (folder / PROJECT_FILE, table):
        if path and path.exists():
            raise ZenchoError(f"{path} already exists, and is left as it is. Name another folder.")
    text = starting.project_text(survey, folder, timezone or "UTC", fdsn, box)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / PROJECT_FILE).write_text(text, encoding="utf-8")
    if table:
        with table.open("w", encoding="utf-8", newline="") as file:
            write_channels(file, survey.table_rows())
    click.echo(f"Wrote {folder / PROJECT_FILE}. Next:")
    if survey.incomplete:
        names = ", ".join(survey.incomplete)
        click.echo(f"  complete {table}, where 0 stands in for positions and azimuths: {names}")
    if folder != Path():
        click.echo(f"  cd {folder}")
    click.echo("  zencho check")
    click.echo("  zencho run --watch" if fdsn else "  zencho run")
    if span := survey.dates(zone_of(timezone)):
        click.echo(f"  zencho replay --from {span[0]} --to {span[1]} --out out")
    if not survey.incomplete:
        starting.warn_of_strays(survey, folder)


@click.command()
@click.argument("folder", type=PATH, default="simulated", metavar="[DIR]")
@click.option(
    "--seed", type=click.IntRange(min=0), default=1, help="The same seed gives the same data."
)
@click.option("--days", type=click.IntRange(160, 20_000), default=365, help="How long it lasts.")
@click.option(
    "--no-stations", is_flag=True, help="Earthquakes alone, without strain, tilt or radon."
)
def simulate(folder: Path, seed: int, days: int, no_stations: bool) -> None:
    """Write a project with made-up data, in which the truth is known.

    It has an ETAS catalogue, and stations with tides, weather and outages. Swarms, a drop of b, a
    main shock, tilt, a rise of radon and a migrating slow slip are planted, as truth.csv lists.

    \b
    Example: zencho simulate practice --seed 7
    """
    from zencho.core.hours import format_hour
    from zencho.simulation.scenario import scenario, write_project

    made = scenario(seed, days, stations=not no_stations)
    write_project(made, folder)
    click.echo(
        f"Wrote {folder}: {len(made.catalog):,} earthquakes and {len(made.channels)} channels, "
        f"from {format_hour(made.hours.first)} to {format_hour(made.hours.last)}."
    )
    for planted in made.truth:
        click.echo(f"  {format_hour(planted.hours.first)[:10]}  {planted.region:<9}{planted.what}")
