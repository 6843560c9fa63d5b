"""Figures of a slow slip: its source, and the course of an episode."""

from datetime import tzinfo

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zencho.core.hours import HOUR_US
from zencho.processors.slow_slip.episodes import Episode
from zencho.processors.slow_slip.faults import Faults, magnitude
from zencho.processors.slow_slip.inversion import Inversion
from zencho.regions.cells import Cells
from zencho.regions.coordinates import distance_km, from_local
from zencho.reports.drawing.figures import ALARM, COLORS, GREY, days, time_axis
from zencho.reports.sources.slip_maps import PlateMap

SOURCE_INCHES, EPISODE_INCHES = 5.2, 3.2
MOST_BARS = 24
_SHOWN_KM = 130.0


def draw_source(figure: Figure, inversion: Inversion) -> None:
    """Draws the stage-1 map with the fault on it, beside the observed and predicted changes."""
    fault, squares = inversion.best.fault, inversion.squares
    places = {
        channel.station: (channel.longitude, channel.latitude)
        for channel in inversion.observed.channels
    }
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
    ends = from_local(
        reach * np.sin(heading), reach * np.cos(heading), fault.longitude, fault.latitude
    )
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


def draw_episode(figure: Figure, episode: Episode, cells: Cells, zone: tzinfo) -> None:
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
