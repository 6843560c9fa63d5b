import sys
from pathlib import Path

import click

from zencho.commands.options import PATH, timezone_option, zone_of


def _pairs(
    _context: click.Context, _option: click.Parameter, given: tuple[str, ...]
) -> dict[str, str]:
    if wrong := [pair for pair in given if "=" not in pair]:
        raise click.BadParameter(f'write "{wrong[0]}" as NAME=VALUE.')
    return dict(pair.split("=", 1) for pair in given)


@click.command()
@click.argument("file", type=PATH)
@timezone_option
@click.option("--format", metavar="NAME", help="The format, if the content does not show it.")
@click.option(
    "--columns",
    multiple=True,
    callback=_pairs,
    metavar="NAME=HEADER",
    help="Which column holds what.",
)
@click.option(
    "--units", multiple=True, callback=_pairs, metavar="NAME=UNIT", help="A column's unit."
)
@click.option("--missing", multiple=True, metavar="VALUE", help="A value that means: not measured.")
@click.option("--date-order", metavar="dmy|mdy|ymd", help="How to read 03/04/2024.")
@click.option("--decimal", metavar="comma|point", help="The mark before a fraction, as in 1,234.")
@click.option("--encoding", metavar="NAME", help="The text encoding, such as shift_jis.")
@click.option("--channel", metavar="ID", help="The channel that a file of one channel holds.")
@click.option("--win-table", metavar="FILE", help="The channel table of a WIN file.")
def convert(file: Path, **options: object) -> None:
    """Print a catalogue, a series or a seismogram as plain CSV, with times in UTC.

    The options are those of an entry under catalog: or series: in zencho.yaml.

    \b
    Example: zencho convert events.csv.gz --timezone Asia/Tokyo > plain.csv
    """
    from zencho.workflows.converting import convert_file

    zone_of(str(options["timezone"] or "UTC"))
    convert_file(file, {key: value for key, value in options.items() if value}, sys.stdout)
