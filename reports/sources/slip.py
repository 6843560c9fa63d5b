"""A slow slip in words, as data and in figures: its page, and its section of a report."""

from collections.abc import Iterator, Sequence
from datetime import tzinfo
from itertools import zip_longest
from pathlib import Path

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zencho.core.errors import ZenchoError
from zencho.core.hours import HOUR_US, format_hour
from zencho.core.wording import Clock
from zencho.engine.definition.project import Project
from zencho.processors.inputs import Inputs
from zencho.processors.slow_slip.episodes import REACH_KM, Episode
from zencho.processors.slow_slip.faults import Faults, magnitude
from zencho.processors.slow_slip.inversion import SIDE_KM, Inversion, Solution
from zencho.processors.slow_slip.slip import SlipSource, find_source
from zencho.processors.slow_slip.stack import Slip
from zencho.regions.cells import Cells
from zencho.regions.coordinates import distance_km, from_local, wrap_longitude
from zencho.reports.drawing.figures import ALARM, COLORS, GREY, days, drawing, inline_svg, time_axis
from zencho.reports.i18n.language import Language
from zencho.reports.pages import render
from zencho.reports.sources.slip_maps import PlateMap, save_alone

MOST_INVERTED = 3
"""An incident report inverts its largest episodes, and lists the rest."""
POOR_FIT = 0.7
_NAMED = 12
_COMPASS = "north north-east east south-east south south-west west north-west"
SOURCE_INCHES, EPISODE_INCHES = 5.2, 3.2
MOST_BARS = 24
_SHOWN_KM = 130.0


def source_sentences(source: SlipSource, _: Language) -> Iterator[str]:
    inversion = source.inversion
    best, fault = inversion.best, inversion.best.fault
    if not source.is_clear:
        yield _(
            "No slip stands clear of the noise (z {z:.1f}). What follows is only the fault "
            "that fits best.",
            z=inversion.z,
        )
    elif best.fit < POOR_FIT:
        yield _("One fault explains little of these changes, so treat it with caution.")
    yield _(
        "Mw {mw:.2f} at {place}, {depth_km:.0f} km deep: {slip_mm:.1f} mm on {length_km:.0f} × "
        "{width_km:.0f} km, with strike {strike:.0f}°, dip {dip:.0f}° and rake {rake:.0f}°.",
        mw=best.mw,
        place=_place(fault.longitude[0], fault.latitude[0]),
        slip_mm=1000 * fault.slip_m[0],
        **{name: values[0] for name, values in vars(fault).items()},
    )
    yield _(
        "R² is {fit:.2f} over {channels}; the best square of stage 1 has {square:.2f}.",
        fit=best.fit,
        channels=_.counted(len(inversion.predicted), "channel"),
        square=inversion.square_fits.max(),
    )
    if max(fault.length_km[0], fault.width_km[0]) > 0.98 * SIDE_KM[1]:
        yield _("The fault is as long as the search allows, so the slip may reach further.")
    if shifts := inversion.shifts:
        yield _(
            "Without any one of the {stations} with most say, the centre moves by at most "
            "{km:.0f} km ({station}), and Mw is {least:.2f} to {most:.2f}.",
            stations=_.counted(len(shifts), "station"),
            km=shifts[0].distance_km,
            station=shifts[0].station,
            least=min(shift.solution.mw for shift in shifts),
            most=max(shift.solution.mw for shift in shifts),
        )
    if source.left_out:
        names, more = source.left_out[:_NAMED], len(source.left_out) - _NAMED
        names += (_("{count} more", count=more),) if more > 0 else ()
        yield _("Left out for gaps, maintenance or a jump: {names}.", names=_.listed(names))


def source_data(source: SlipSource) -> dict[str, object]:
    inversion = source.inversion
    observed, squares = inversion.observed, inversion.squares
    changes = np.c_[observed.change, inversion.predicted, np.sqrt(np.diag(observed.covariance))]
    fits = np.c_[squares.latitude, squares.longitude, inversion.square_fits].round(4).tolist()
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
            for channel, values in zip(observed.channels, changes.round(5).tolist(), strict=True)
        ],
        "left_out": list(source.left_out),
        "stage_1": [dict(zip(("latitude", "longitude", "fit"), row, strict=True)) for row in fits],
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
        sentences = [*source_sentences(source, Language())]  # Matplotlib's font has no Japanese.
        with drawing(SOURCE_INCHES) as drawn:
            _draw_source(drawn, source.inversion)
            span = f"From {clock.span(source.hours)}"
            save_alone(drawn, "\n".join([span, *sentences[:2]]), path)


def slip_section(
    slips: Sequence[tuple[str, Slip]], inputs: Inputs, clock: Clock, _: Language
) -> str:
    """Returns an incident report's section on these slips, each given with its parameter's name."""
    ranked = sorted(slips, key=lambda pair: -pair[1].importance)
    courses = [_course(name, slip, clock, _) for name, slip in ranked]
    details = [_details(slip, inputs, clock, _) for _name, slip in ranked[:MOST_INVERTED]]
    return render("slip_section.html", _.code, episodes=zip_longest(courses, details), clock=clock)


def _details(slip: Slip, inputs: Inputs, clock: Clock, _: Language) -> dict[str, object]:
    """Draws the episode's course and inverts its source, for slip_section.html."""
    with drawing(EPISODE_INCHES) as figure:
        _draw_episode(figure, slip.episode, slip.cells, clock.zone)
        course = inline_svg(figure, _("The episode's magnitude through time, and its track"))
    try:
        source = find_source(slip.stack, inputs, slip.hours, slip.cells_within(REACH_KM))
    except ZenchoError as error:
        sentences, svg = [_("No fault is given, because {cause}", cause=error)], None
    else:
        sentences, svg = list(source_sentences(source, _)), _source_svg(source, _)
    return {"course_figure": course, "span": slip.hours, "sentences": sentences, "figure": svg}


def _course(name: str, slip: Slip, clock: Clock, _: Language) -> Iterator[str]:
    episode, cells = slip.episode, slip.cells
    yield _(
        "The stack {name} detected slip from {start} to {end} ({lasting}), which adds up to "
        "about Mw {mw:.1f}.",
        name=name,
        start=clock.hour(episode.start),
        end=clock.hour(episode.end),
        lasting=_.lasting(episode.end - episode.start + 1),
        mw=episode.mw[-1],
    )
    track = cells[episode.cells]
    yield _(
        "It was first seen at {first} and last at {last}, and for the most part {km:.0f} km deep.",
        first=_place(track.longitude[0], track.latitude[0]),
        last=_place(track.longitude[-1], track.latitude[-1]),
        km=np.median(track.depth_km),
    )
    speed, azimuth = episode.migration(cells.longitude, cells.latitude)
    if speed * (episode.end - episode.start) / 24 >= 10:
        way = _.word(f"{_COMPASS.split()[round(azimuth / 45) % 8]}ward")
        yield _("It moved {way} at {km:.2g} km a day.", way=way, km=speed)


def _source_svg(source: SlipSource, _: Language) -> Markup:
    with drawing(SOURCE_INCHES) as figure:
        _draw_source(figure, source.inversion)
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


def _draw_source(figure: Figure, inversion: Inversion) -> None:
    """Draws the stage-1 map with the fault on it, beside the observed and predicted changes."""
    fault, squares = inversion.best.fault, inversion.squares
    channels = inversion.observed.channels
    places = {channel.station: (channel.longitude, channel.latitude) for channel in channels}
    apart = distance_km(fault.longitude, fault.latitude, squares.longitude, squares.latitude)
    shown = (apart <= _SHOWN_KM) | (inversion.square_fits > 0.8 * inversion.square_fits.max())
    outline = fault.outlines()[0]
    plan = PlateMap(
        figure.add_axes((0.07, 0.22, 0.52, 0.72), title="The fault, and R² of each stage-1 square"),
        np.vstack([squares[shown].outlines().reshape(-1, 2), outline]),
    )
    patches = plan.cells(squares.outlines(), inversion.square_fits, cmap="RdPu", clim=(0, 1))
    figure.colorbar(patches, figure.add_axes((0.07, 0.11, 0.17, 0.022)), location="bottom")
    x, y = plan.placed(outline[[0, 1, 2, 3, 0]]).T
    plan.axes.plot(x, y, color=ALARM, zorder=4, label="fault; top edge thick")
    plan.axes.plot(x[:2], y[:2], color=ALARM, linewidth=3, zorder=4)
    _slip_arrow(plan, fault)
    left_out = {shift.station: shift.solution.fault for shift in inversion.shifts}
    if left_out:
        centres = np.array([(moved.longitude[0], moved.latitude[0]) for moved in left_out.values()])
        x, y = plan.placed(centres).T
        plan.axes.plot(x, y, "x", color="black", ms=4, zorder=7, label="centre without a station")
    names = [name if name in left_out else "" for name in places]
    plan.stations(names, np.array([*places.values()]), COLORS[1], "station")
    plan.axes.legend(loc="upper right", bbox_to_anchor=(1, -0.08))
    _changes(figure.add_axes((0.73, 0.22, 0.25, 0.72)), inversion)


def _slip_arrow(plan: PlateMap, fault: Faults) -> None:
    strike, dip, rake = np.radians([fault.strike[0], fault.dip[0], fault.rake[0]])
    heading = strike - np.arctan2(np.sin(rake) * np.cos(dip), np.cos(rake))
    reach = np.array([0, max(22, 0.7 * fault.width_km[0])])
    east, north = reach * np.sin(heading), reach * np.cos(heading)
    ends = from_local(east, north, fault.longitude, fault.latitude)
    tail, head = plan.placed(np.stack(ends, axis=-1))
    arrow = {"arrowstyle": "-|>", "color": ALARM, "shrinkA": 0, "linewidth": 1.5}
    plan.axes.annotate("", head, tail, arrowprops=arrow, zorder=6)


def _changes(axes: Axes, inversion: Inversion) -> None:
    noise = np.sqrt(np.diag(inversion.observed.covariance))
    observed, predicted = inversion.observed.change / noise, inversion.predicted / noise
    # By the larger of the two, so that a change which the fault misses is not hidden.
    rows = np.argsort(-np.maximum(np.abs(observed), np.abs(predicted)))[:MOST_BARS]
    y = np.arange(len(rows))
    axes.axvspan(-2, 2, color="#eeeeee", label="± 2 × noise")
    axes.barh(y - 0.2, observed[rows], 0.4, color=COLORS[0], label="observed")
    axes.barh(y + 0.2, predicted[rows], 0.4, color=ALARM, label="predicted")
    axes.axvline(0, color=GREY, linewidth=0.6)
    axes.set_yticks(y, [inversion.observed.channels[row].id for row in rows], fontsize=7)
    extent = f", largest {len(rows)} of {len(noise)}" if len(rows) < len(noise) else ""
    axes.set(ylim=(len(rows) - 0.4, -0.6), title=f"Change ÷ noise{extent}")
    axes.legend(loc="upper right", bbox_to_anchor=(1, -0.08))


def _draw_episode(figure: Figure, episode: Episode, cells: Cells, zone: tzinfo) -> None:
    """Draws the episode's magnitude through time, and its track."""
    time = days(episode.hours * HOUR_US)
    axes = figure.add_axes((0.07, 0.17, 0.42, 0.73), title="Mw")
    axes.plot(time, episode.mw, color=ALARM, marker=".", markersize=2, label="all the slip so far")
    within = f"within the last {episode.lag_hours} h"
    axes.plot(time, magnitude(episode.moment), ".", color=COLORS[0], markersize=3, label=within)
    margin = max(0.25, (time[-1] - time[0]) / 20)
    axes.set_xlim(time[0] - margin, time[-1] + margin)
    axes.legend()
    time_axis(axes, zone)

    visited, visits = np.unique(episode.cells, return_inverse=True)
    when = np.bincount(visits, episode.hours - episode.start) / np.bincount(visits) / 24
    track = np.column_stack([cells.longitude, cells.latitude])[visited]
    plan = PlateMap(figure.add_axes((0.57, 0.17, 0.33, 0.73), title="Track"), track)
    x, y = plan.placed(track).T
    sizes = 20 + 130 * np.bincount(visits) / np.bincount(visits).max()
    last = max(1, (episode.end - episode.start) / 24)
    dots = plan.axes.scatter(x, y, sizes, when, vmin=0, vmax=last, zorder=4, clip_on=False)
    bar = figure.add_axes((0.915, 0.17, 0.013, 0.73))
    figure.colorbar(dots, bar, label="days from the first detection")
