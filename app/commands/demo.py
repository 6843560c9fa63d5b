from pathlib import Path

import click

from zencho.commands.options import PATH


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
    from zencho.simulation.scenario import ASSESSED_DAYS, scenario
    from zencho.simulation.writing import write_project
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
