from pathlib import Path

import click

from zencho.commands.options import PATH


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
    from zencho.simulation.scenario import scenario
    from zencho.simulation.writing import write_project

    made = scenario(seed, days, stations=not no_stations)
    write_project(made, folder)
    click.echo(
        f"Wrote {folder}: {len(made.catalog):,} earthquakes and {len(made.channels)} channels, "
        f"from {format_hour(made.hours.first)} to {format_hour(made.hours.last)}."
    )
    for planted in made.truth:
        click.echo(f"  {format_hour(planted.hours.first)[:10]}  {planted.region:<9}{planted.what}")
