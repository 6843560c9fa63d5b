"""A slow slip's source in words, as data and as a page; and its section of an incident report."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from markupsafe import Markup

from zencho.core.errors import ZenchoError
from zencho.core.hours import format_hour
from zencho.core.wording import Clock
from zencho.engine.definition.project import Project
from zencho.processors.inputs import Inputs
from zencho.processors.slow_slip.episodes import REACH_KM, Episode
from zencho.processors.slow_slip.inversion import SIDE_KM, Solution
from zencho.processors.slow_slip.slip import SlipSource, find_source
from zencho.processors.slow_slip.stack import Slip
from zencho.regions.cells import Cells
from zencho.regions.coordinates import wrap_longitude
from zencho.reports.drawing.figures import drawing, inline_svg
from zencho.reports.i18n.language import Language
from zencho.reports.pages import render
from zencho.reports.sources import slip_figures
from zencho.reports.sources.slip_maps import save_alone

MOST_INVERTED = 3
"""An incident report inverts its largest episodes, and lists the rest."""
POOR_FIT = 0.7
_NAMED = 12
_COMPASS = "north north-east east south-east south south-west west north-west"


def source_sentences(source: SlipSource, _: Language) -> list[str]:
    inversion = source.inversion
    best, fault = inversion.best, inversion.best.fault
    sentences = []
    if not source.is_clear:
        sentences.append(
            _(
                "No slip stands clear of the noise (z {z:.1f}). What follows is only the fault "
                "that fits best.",
                z=inversion.z,
            )
        )
    elif best.fit < POOR_FIT:
        sentences.append(_("One fault explains little of these changes, so treat it with caution."))
    sentences += [
        _(
            "Mw {mw:.2f} at {place}, {depth_km:.0f} km deep: {slip_mm:.1f} mm on {length_km:.0f} × "
            "{width_km:.0f} km, with strike {strike:.0f}°, dip {dip:.0f}° and rake {rake:.0f}°.",
            mw=best.mw,
            place=_place(fault.longitude[0], fault.latitude[0]),
            slip_mm=1000 * fault.slip_m[0],
            **{name: values[0] for name, values in vars(fault).items()},
        ),
        _(
            "R² is {fit:.2f} over {channels}; the best square of stage 1 has {square:.2f}.",
            fit=best.fit,
            channels=_.counted(len(inversion.predicted), "channel"),
            square=inversion.square_fits.max(),
        ),
    ]
    if max(fault.length_km[0], fault.width_km[0]) > 0.98 * SIDE_KM[1]:
        sentences.append(
            _("The fault is as long as the search allows, so the slip may reach further.")
        )
    if shifts := inversion.shifts:
        sizes = [shift.solution.mw for shift in shifts]
        sentences.append(
            _(
                "Without any one of the {stations} with most say, the centre moves by at most "
                "{km:.0f} km ({station}), and Mw is {least:.2f} to {most:.2f}.",
                stations=_.counted(len(shifts), "station"),
                km=shifts[0].distance_km,
                station=shifts[0].station,
                least=min(sizes),
                most=max(sizes),
            )
        )
    if source.left_out:
        names, more = source.left_out[:_NAMED], len(source.left_out) - _NAMED
        names += (_("{count} more", count=more),) if more > 0 else ()
        sentences.append(
            _("Left out for gaps, maintenance or a jump: {names}.", names=_.listed(names))
        )
    return sentences


def source_data(source: SlipSource) -> dict[str, object]:
    inversion = source.inversion
    observed, squares = inversion.observed, inversion.squares
    return {
        "from": format_hour(source.hours.first),
        "to": format_hour(source.hours.last),
        "clear": source.is_clear,
        "z": round(inversion.z, 2),
        **_solution_data(inversion.best),
        "without_station": [
            {"station": shift.station, "moved_km": round(shift.distance_km, 1)}
            | _solution_data(shift.solution)
            for shift in inversion.shifts
        ],
        "channels": [
            {"channel": channel.id, "unit": channel.unit}
            | dict(zip(("observed", "predicted", "noise"), values, strict=True))
            for channel, *values in zip(
                observed.channels,
                observed.change.round(5).tolist(),
                inversion.predicted.round(5).tolist(),
                np.sqrt(np.diag(observed.covariance)).round(5).tolist(),
                strict=True,
            )
        ],
        "left_out": list(source.left_out),
        "stage_1": [
            dict(zip(("latitude", "longitude", "fit"), row, strict=True))
            for row in np.c_[squares.latitude, squares.longitude, inversion.square_fits]
            .round(4)
            .tolist()
        ],
    }


def write_source(project: Project, source: SlipSource, path: Path) -> None:
    """Writes a page if the name ends in .html, else the figure alone."""
    path.parent.mkdir(parents=True, exist_ok=True)
    clock, _ = Clock(project.display_zone), Language(project.settings.language)
    if path.suffix.lower() == ".html":
        shown = {"sentences": source_sentences(source, _), "figure": _source_svg(source, _)}
        page = render("slip.html", _.code, project=project, clock=clock, source=source, **shown)
        path.write_text(page, encoding="utf-8")
    else:
        sentences = source_sentences(source, Language())  # Matplotlib's font has no Japanese.
        with drawing(slip_figures.SOURCE_INCHES) as drawn:
            slip_figures.draw_source(drawn, source.inversion)
            span = f"From {clock.span(source.hours)}"
            save_alone(drawn, "\n".join([span, *sentences[:2]]), path)


def slip_section(
    slips: Sequence[tuple[str, Slip]], inputs: Inputs, clock: Clock, _: Language
) -> str:
    """Returns an incident report's section on these slips, each given with its parameter's name."""
    ranked = sorted(slips, key=lambda pair: -pair[1].importance)
    episodes = [
        (
            _course(name, slip.episode, slip.cells, clock, _),
            _details(slip, inputs, clock, _) if rank < MOST_INVERTED else None,
        )
        for rank, (name, slip) in enumerate(ranked)
    ]
    return render("slip_section.html", _.code, episodes=episodes, clock=clock)


def _details(slip: Slip, inputs: Inputs, clock: Clock, _: Language) -> dict[str, object]:
    """Draws the episode's course and inverts its source, for slip_section.html."""
    with drawing(slip_figures.EPISODE_INCHES) as figure:
        slip_figures.draw_episode(figure, slip.episode, slip.cells, clock.zone)
        course = inline_svg(figure, _("The episode's magnitude through time, and its track"))
    try:
        source = find_source(slip.stack, inputs, slip.hours, slip.cells_within(REACH_KM))
    except ZenchoError as error:
        sentences, svg = [_("No fault is given, because {cause}", cause=error)], None
    else:
        sentences, svg = source_sentences(source, _), _source_svg(source, _)
    return {"course_figure": course, "span": slip.hours, "sentences": sentences, "figure": svg}


def _course(name: str, episode: Episode, cells: Cells, clock: Clock, _: Language) -> list[str]:
    ends = [_place(cells.longitude[cell], cells.latitude[cell]) for cell in episode.cells[[0, -1]]]
    sentences = [
        _(
            "The stack {name} detected slip from {start} to {end} ({lasting}), which adds up to "
            "about Mw {mw:.1f}.",
            name=name,
            start=clock.hour(episode.start),
            end=clock.hour(episode.end),
            lasting=_.lasting(episode.end - episode.start + 1),
            mw=episode.mw[-1],
        ),
        _(
            "It was first seen at {first} and last at {last}, and for the most part {km:.0f} km "
            "deep.",
            first=ends[0],
            last=ends[1],
            km=np.median(cells.depth_km[episode.cells]),
        ),
    ]
    speed, azimuth = episode.migration(cells.longitude, cells.latitude)
    if speed * (episode.end - episode.start) / 24 >= 10:
        way = _.word(f"{_COMPASS.split()[round(azimuth / 45) % 8]}ward")
        sentences.append(_("It moved {way} at {km:.2g} km a day.", way=way, km=speed))
    return sentences


def _source_svg(source: SlipSource, _: Language) -> Markup:
    with drawing(slip_figures.SOURCE_INCHES) as figure:
        slip_figures.draw_source(figure, source.inversion)
        return inline_svg(figure, _("A map of the fault, and the observed and predicted changes"))


def _solution_data(solution: Solution) -> dict[str, object]:
    fault = {name: float(values[0]) for name, values in vars(solution.fault).items()}
    fault["longitude"] = float(wrap_longitude(fault["longitude"]))
    del fault["opening_m"]
    numbers = {"mw": solution.mw, "fit": solution.fit, **fault}
    return {name: round(x, 5) if np.isfinite(x) else None for name, x in numbers.items()}


def _place(longitude: float, latitude: float) -> str:
    east = float(wrap_longitude(longitude))
    return f"{abs(latitude):.2f}°{'SN'[int(latitude >= 0)]} {abs(east):.2f}°{'WE'[east >= 0]}"
