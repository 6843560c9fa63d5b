"""The page of a located event: its traces with picked and computed arrivals, and its beach ball."""

from collections.abc import Iterator
from datetime import tzinfo

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from zencho.core.hours import SECOND_US, to_datetime
from zencho.observations.coda import format_band
from zencho.processors.location.event import Event, first_motions
from zencho.processors.location.hypocentre import Hypocentre
from zencho.processors.location.locator import DataPiece
from zencho.processors.location.picking import BandTrace, indices
from zencho.reports.drawing.beach_ball import draw_beach_ball
from zencho.reports.drawing.figures import ALARM, COLORS, GREY, drawing, inline_svg
from zencho.reports.i18n.language import Language
from zencho.reports.pages import render

MOST_TRACES = 24
_COLORS = {"P": ALARM, "S": COLORS[0]}
_BINS = 300
_WIDE_GAP = 180


def event_page(event: Event, piece: DataPiece, _: Language, zone: tzinfo, name: str = "") -> str:
    at, size = event.hypocentre, event.magnitude
    origin = to_datetime(at.origin_us).astimezone(zone)
    kind = _("Quick hypocentre") if event.status == "quick" else _("Automatic hypocentre")
    return render(
        "event.html",
        _.code,
        name=name,
        event=event,
        headline=f"{kind}: ML {'≥ ' * size.is_clipped}{size.value:.1f}" if size else kind,
        origin=f"{origin:%Y-%m-%d %H:%M:%S}.{origin.microsecond // 10_000:02} {origin:%Z}",
        sentences=_summary(event, _),
        section=_section(at, piece, _) if piece.traces else None,
        ball=_ball(event, _),
        motions={1: _("U (up)"), -1: _("D (down)"), 0: ""},
        coda=[(station, format_band(band), value) for station, band, value in event.coda],
    )


def _summary(event: Event, _: Language) -> Iterator[str]:
    at, size, spectrum = event.hypocentre, event.magnitude, event.spectrum
    yield _(
        "Latitude {at.latitude:.4f}°, longitude {at.longitude:.4f}° "
        "(± {at.horizontal_error_km:.1f} km), {at.depth_km:.1f} ± {at.depth_error_km:.1f} km deep.",
        at=at,
    )
    yield _(
        "It rests on {picks} picks at {at.station_count} stations, with an RMS residual of "
        "{at.rms_s:.2f} s. No person has checked it.",
        picks=len(at.used),
        at=at,
    )
    if at.gap > _WIDE_GAP:
        yield _(
            "It lies outside the network, with a gap of {gap}°, and may be further off than "
            "its errors say.",
            gap=f"{at.gap:.0f}",
        )
    if event.status == "quick":
        yield _("It uses P alone, and is replaced once the later waves are in.")
    if not size:
        yield _("There is no magnitude: no station with a known response has a clear S wave.")
    elif size.is_clipped:
        yield _("Every station was clipped, so the true magnitude is larger.")
    if spectrum:
        yield _("The S spectra give Mw {mw}.", mw=f"{spectrum.magnitude:.1f}")
    if spectrum and spectrum.corner_hz:
        yield _(
            "The corner frequency is {hz} Hz, and the stress drop {mpa} MPa.",
            hz=f"{spectrum.corner_hz:.3g}",
            mpa=f"{spectrum.stress_drop:.3g}",
        )


def _ball(event: Event, _: Language) -> Markup | None:
    if not (plane := event.mechanism):
        return None
    with drawing(2.8) as figure:
        axes, angles = figure.add_axes((0, 0, 1, 1)), (plane.strike, plane.dip, plane.rake)
        draw_beach_ball(axes, angles, *first_motions(event.hypocentre))
        return inline_svg(figure, _("The mechanism, with the first motions"))


def _section(at: Hypocentre, piece: DataPiece, _: Language) -> Markup:
    traces = piece.traces
    times = at.expected([trace.raw.station for trace in traces], piece.model)
    order = np.argsort(times.distance_km)
    farthest_km = 1.3 * max(arrival.distance_km for arrival in at.used)
    rows = order[: np.clip(np.count_nonzero(times.distance_km <= farthest_km), 1, MOST_TRACES)]
    last_s = 1.25 * float(times.s_s[rows].max()) + 1
    span_s = min(0, float(times.p_s.min()) - 1.5), last_s
    height = 0.42 * len(rows) + 1.1
    with drawing(height) as figure:
        margins = {"left": 0.125, "right": 0.99, "bottom": 0.5 / height, "top": 1 - 0.55 / height}
        panels = figure.subplots(1, 2, sharey=True, gridspec_kw=margins | {"wspace": 0.04})
        for level, row in enumerate(rows):
            trace, raw = traces[row], traces[row].raw
            for axes, part in zip(panels, (raw.verticals, raw.horizontals), strict=True):
                _draw_trace(axes, trace, part, at.origin_us, span_s, level)
                for phase, seconds in (("P", times.p_s[row]), ("S", times.s_s[row])):
                    axes.plot(seconds, level + 0.36, "^", ms=4, mfc="white", mec=_COLORS[phase])
                _draw_picks(axes, at, raw.station.code, level)
        for axes, title in zip(panels, (_("Vertical"), _("Horizontal")), strict=True):
            axes.set(xlim=span_s, ylim=(len(rows) - 0.4, -0.6), title=title)
            axes.set_xlabel(_("Seconds after the origin"))
        names = [f"{traces[row].raw.station.code}\n{times.distance_km[row]:.0f} km" for row in rows]
        panels[0].set_yticks(range(len(rows)), names, fontsize=8)
        keys = [
            Line2D([], [], color=_COLORS["P"], label=_("P, picked")),
            Line2D([], [], color=_COLORS["S"], label=_("S, picked")),
            Line2D([], [], color=GREY, ls=":", label=_("picked, and not used")),
            Line2D([], [], ls="", marker="^", mfc="white", mec=GREY, label=_("computed")),
        ]
        figure.legend(handles=keys, loc="upper right", ncols=4)
        return inline_svg(figure, _("The traces, with picked and computed arrivals"))


def _draw_picks(axes: Axes, at: Hypocentre, station: str, level: int) -> None:
    for arrival in at.arrivals:
        if (pick := arrival.pick).station.code == station:
            seconds = [(pick.time_us - at.origin_us) / SECOND_US] * 2
            ends, style = [level - 0.42, level + 0.28], "-" if arrival.weight else ":"
            axes.plot(seconds, ends, style, color=_COLORS[pick.phase], lw=1.1)


def _draw_trace(
    axes: Axes,
    trace: BandTrace,
    rows: slice,
    origin_us: int,
    span_s: tuple[float, float],
    level: int,
) -> None:
    """Draws the strongest of the rows. A long trace is drawn by the extremes of each stretch."""
    first, last = indices(trace.raw, origin_us, *span_s)
    step = max((last - first) // _BINS, 1)
    samples = trace.passed[rows, first : last - (last - first) % step]
    peaks = np.abs(np.nan_to_num(samples)).max(axis=1, initial=0)
    if not peaks.any():
        return
    shown = samples[peaks.argmax()] * (0.45 / peaks.max())
    seconds = (trace.raw.time_us(first) - origin_us) / SECOND_US
    times = seconds + np.arange(len(shown)) / trace.raw.rate_hz
    if step > 2:
        bins = shown.reshape(-1, step)
        extremes = np.sort([bins.argmin(axis=1), bins.argmax(axis=1)], axis=0)
        kept = (extremes + step * np.arange(len(bins))).T.ravel()
        times, shown = times[kept], shown[kept]
    axes.plot(times, level - shown, color="#1b1f23", lw=0.45)
