import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from zencho.commands.options import PATH, instant, json_option, timezone_option, zone_of
from zencho.commands.terminal import print_json, print_rich

Numbers = tuple[float, ...]
_PLACE = {"latitude": (-90, 90), "longitude": (-180, 360)}


def _read(text: str, ranges: dict[str, tuple[int, int]]) -> Numbers:
    try:
        values = tuple(map(float, text.translate(str.maketrans("−,/", "-  ")).split()))
    except ValueError:
        values = ()
    if len(values) != len(ranges) or not all(map(math.isfinite, values)):
        raise click.BadParameter(f'"{text}" is not {",".join(ranges)} in numbers.')
    for value, (name, (low, high)) in zip(values, ranges.items(), strict=True):
        if not low <= value <= high:
            raise click.BadParameter(
                f"the {name} {value:g} is not from {low} to {high}. Give {','.join(ranges)}."
            )
    return values


def _numbers(**ranges: tuple[int, int]) -> Callable[[object, object, str | None], Numbers | None]:
    return lambda _context, _option, text: None if text is None else _read(text, ranges)


def _fixed(_context: object, _option: object, text: str | None) -> str | Numbers | None:
    return _read(text, _PLACE) if text and "," in text else text


@click.command()
@click.argument("files", nargs=-1, required=True, type=PATH)
@click.option(
    "--hypocenter",
    "--hypocentre",
    "hypocenter",
    required=True,
    metavar="LAT,LON,DEPTH",
    callback=_numbers(**_PLACE, depth_km=(-10, 800)),
    help="In degrees and km.",
)
@click.option(
    "--magnitude",
    required=True,
    metavar="M",
    callback=_numbers(magnitude=(1, 10)),
    help="An early one will do: the search widens if it is too low.",
)
@click.option(
    "--mechanism",
    metavar="STRIKE,DIP,RAKE",
    callback=_numbers(strike=(-360, 360), dip=(0, 90), rake=(-360, 360)),
    help="Either plane of the earthquake's own, for models 4 and 5.",
)
@click.option("--time", metavar="T", help="The origin time. With it, FILES are position series.")
@timezone_option
@click.option("--stations", type=PATH, metavar="FILE", help="For series that give no places.")
@click.option("--unit", metavar="m|cm|mm|um", help="Of displacements whose file gives none.")
@click.option(
    "--fixed",
    metavar="STATION|LAT,LON",
    callback=_fixed,
    help="The station that the offsets are relative to.",
)
@click.option(
    "--usual-mechanisms", type=PATH, metavar="FILE", help="A table in place of that for Japan."
)
@click.option(
    "--seed", type=click.IntRange(0), default=0, metavar="N", help="Of the global search."
)
@click.option("--out", type=PATH, metavar="FILE.html", help="Write a page, with maps and series.")
@click.option("--language", type=click.Choice(["en", "ja"]), default="en", help="Of text and page.")
@json_option
def fault(
    time: str | None, timezone: str | None, out: Path | None, as_json: bool, **options: Any
) -> None:
    """Fit a fault to an earthquake's GNSS offsets. It needs no project.

    FILES is one table of station,latitude,longitude,east_m,north_m,up_m. Or, with --time, it is
    files or folders of 1 Hz positions: RTKLIB, GEONET, miniSEED or CSV.

    \b
    Example: zencho fault offsets.csv --hypocenter 32.78,130.73,10 --magnitude 7.0
    """
    from zencho.core.durable import write_durably
    from zencho.reports.i18n.language import Language
    from zencho.reports.sources.fault import fault_data, terminal_blocks
    from zencho.workflows.fault_fitting import fit_files

    if out and out.suffix.lower() not in (".html", ".htm"):
        raise click.BadParameter("end its name with .html.", param_hint="--out")
    zone, language = zone_of(timezone), Language(options.pop("language"))
    origin_us = instant(time, zone, "--time") if time else None
    estimate = fit_files(origin_us, zone if timezone else None, language, **options)
    if out:
        from zencho.reports.sources.fault_page import fault_page

        write_durably(out, fault_page(estimate, zone, language).encode())
    if as_json:
        print_json(fault_data(estimate))
        return
    for block in terminal_blocks(estimate, language):
        (click.echo if isinstance(block, str) else print_rich)(block)
