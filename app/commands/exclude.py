from pathlib import Path

import click

from zencho.commands.deciding import decision_options, opened, report, signed
from zencho.commands.options import instant


@click.command()
@click.argument("channel")
@click.option("--from", "first", required=True, metavar="T", help='A time, or "now".')
@click.option("--to", "last", metavar="T", help="A date takes its whole day. Default: no end.")
@decision_options
def exclude(
    channel: str,
    first: str,
    last: str | None,
    by: str | None,
    why: str,
    as_json: bool,
    folder: Path,
) -> None:
    """Leave a channel's samples out of the hours still to be assessed.

    To end an exclusion or to change it, give the same --from again with another --to.

    \b
    Example: zencho exclude KOM.n --from 2024-03-01 --to 2024-03-04 --why "Sensor replaced"
    """
    from zencho.core.hours import SECOND_US
    from zencho.core.wording import Clock
    from zencho.engine.live import decisions

    with opened(folder, create=True) as (project, store):
        zone = project.settings.timezone
        # To the second, so that the time that is printed for "now" can be typed again.
        start = instant(first, zone, "--from") // SECOND_US * SECOND_US
        end = None if last is None else instant(last, zone, "--to", end=True)
        made = decisions.exclude(project, store, channel, (start, end), signed(by, why))
    clock = Clock(zone)
    span = f"from {clock.instant(start)} {'on' if end is None else f'to {clock.instant(end)}'}"
    report(made, f"{channel} is excluded by {made.by}, {span}.", as_json)
