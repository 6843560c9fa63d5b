"""Shows the corrections, for a seismologist to trust or reject: as data, text and a page."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from math import floor, log10

import numpy as np
from markupsafe import Markup

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import HOUR_US, Hours, format_hour
from zencho.core.wording import Clock
from zencho.observations.channels import UNITS
from zencho.processors.corrections.corrector import Corrector
from zencho.processors.corrections.fit import Coefficient, Fit
from zencho.processors.corrections.references import distance_km

MOST_FIGURES = 40
WORSE = 1.05
"""A term is doubted when the scatter with it is this many times the scatter without."""
_FEWEST_DIFFERENCES = 24
_PLOTTED_BINS = 700


@dataclass(frozen=True)
class Scatter:
    """Standard deviations of differences, in the channel's unit."""

    out_of_sample: bool
    lag_hours: int
    raw: float
    corrected: float
    left_in: dict[str, float]
    """For each term, what `corrected` would be if that term were not removed."""

    @property
    def ratio(self) -> float:
        return self.corrected / self.raw


@dataclass(frozen=True)
class ReferenceChannel:
    kind: str
    channel: str
    distance_km: float
    backup: bool


@dataclass(frozen=True)
class Summary:
    """One channel's corrections. `dataclasses.asdict` makes it ready for JSON."""

    channel: str
    unit: str
    remove: tuple[str, ...]
    references: tuple[ReferenceChannel, ...] = ()
    problem: str = ""
    """Why its corrected values are unknown. Empty if they are not."""
    warnings: tuple[str, ...] = ()
    fit_from: str | None = None
    fit_to: str | None = None
    """The span of the latest fit, which the coefficients are from."""
    coefficients: tuple[Coefficient, ...] = ()
    scatter: tuple[Scatter, ...] = ()
    steps_removed: int = 0

    def left(self, *, out_of_sample: bool) -> list[Scatter]:
        """The scatter that is left after the fit span, or within it, with the shorter lag first."""
        return [scatter for scatter in self.scatter if scatter.out_of_sample == out_of_sample]


def corrected_channels(corrector: Corrector) -> list[str]:
    return [name for name in corrector.channels if corrector.correction(name)]


def summarize(corrector: Corrector, channel: str, hours: Hours) -> Summary:
    """Describes a channel's corrections at the last of these hours, and judges them over all."""
    channels, options = corrector.channels, corrector.correction(channel)
    unit = "units" if channels[channel].kind == "radon" else UNITS[channels[channel].kind]
    summary = Summary(channel, unit, options.remove if options else ())
    plan = corrector.plan(channel)
    if plan is None or plan.first_hour > hours.last:
        return replace(summary, problem="It has no data." if options else "Nothing is removed.")
    here = channels[channel]
    references = [
        ReferenceChannel(kind, name, distance_km(here, channels[name]), name != chain[0])
        for kind, chains in plan.references.items()
        for chain in chains
        for name in chain
    ]
    summary = replace(summary, references=tuple(references))
    corrected = corrector.corrected([channel], hours)
    if not corrected.known[-1, 0]:
        return replace(summary, problem=corrector.note(channel, hours.last))

    warnings: list[str] = []
    for fit in corrector.fits(channel, hours)[-1:]:
        warnings += filter(None, [fit.refit_problem, *fit.remarks])
        terms = tuple(replace(term, unit=term.unit.format(unit)) for term in fit.coefficients)
        first, last = format_hour(fit.first), format_hour(fit.last)
        summary = replace(summary, fit_from=first, fit_to=last, coefficients=terms)
    raw, value, known = corrected.raw[:, 0], corrected.value[:, 0], corrected.known[:, 0]
    if lost := int((np.isfinite(raw) & np.isnan(value) & known).sum()):
        warnings.append(f"{lost:,} of its values are unknown for want of a reference.")
    step = int(np.median(corrected.hourly.step_hours))
    spans = {False: ~known & (hours.numbers >= plan.span().first), True: known}
    records = {"raw": raw, "corrected": value} | {
        term: value + removed for term, removed in corrector.terms(channel, hours).items()
    }
    scatter = [
        Scatter(later, lag, spread.pop("raw"), spread.pop("corrected"), spread)
        for later, within in spans.items()
        for lag in sorted({-(-hours_apart // step) * step for hours_apart in (3, 24)})
        if (spread := _spreads(records, within, corrected.hourly.sensor[:, 0], lag))
    ]
    warnings += _doubts(scatter)
    steps = _standing_steps(corrected.step[:, 0])
    return replace(summary, warnings=tuple(warnings), scatter=tuple(scatter), steps_removed=steps)


def _spreads(
    records: dict[str, FloatArray], within: BoolArray, sensor: IntArray, lag: int
) -> dict[str, float]:
    """The scatter of each record over the same differences. Empty if they say too little."""
    usable = within & np.isfinite(records["corrected"])
    pairs = usable[lag:] & usable[:-lag] & (sensor[lag:] == sensor[:-lag])
    if pairs.sum() < _FEWEST_DIFFERENCES:
        return {}
    spreads = {name: float(np.std((x[lag:] - x[:-lag])[pairs])) for name, x in records.items()}
    return spreads if spreads["raw"] else {}


def _doubts(scatter: list[Scatter]) -> list[str]:
    return [
        f"Removing {term} makes the scatter of {spread.lag_hours} h differences "
        f"{spread.corrected / without - 1:.0%} larger after the fit span."
        for spread in scatter
        for term, without in spread.left_in.items()
        if spread.out_of_sample and 0 < WORSE * without < spread.corrected
    ]


def _standing_steps(step: FloatArray) -> int:
    """How many jumps were removed and not put back at the next sample."""
    sampled = np.append(step[np.isfinite(step)], 0.0)
    undone = np.isclose(sampled[1:], -sampled[:-1], atol=0) & (sampled[1:] != 0)
    return max(0, int(np.count_nonzero(sampled) - 2 * undone.sum()))


def with_error(value: float, error: float | None) -> str:
    """A value to the second figure of its error, as in −5.42 ± 0.13."""
    if not error:
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}".replace("-", "−")
    decimals = min(max(0, 1 - floor(log10(error))), 6)
    return f"{value:,.{decimals}f} ± {error:,.{decimals}f}".replace("-", "−")


def corrections_page(
    corrector: Corrector, channels: Sequence[str], hours: Hours, zone: tzinfo, name: str = ""
) -> str:
    """One self-contained HTML page. Of many channels, the most doubtful get a figure."""
    from zencho.reports.pages import render

    def doubt(summary: Summary) -> tuple[bool, float]:
        later = summary.left(out_of_sample=True)
        return bool(summary.warnings), later[0].ratio if later else 0.0

    summaries = [summarize(corrector, channel, hours) for channel in channels]
    fitted = [summary for summary in summaries if not summary.problem]
    shown = sorted(fitted, key=doubt, reverse=True)[:MOST_FIGURES]
    ratios = [left.ratio for summary in fitted for left in summary.left(out_of_sample=True)[:1]]
    fits = {summary.channel: _good_fits(corrector, summary.channel, hours) for summary in fitted}
    return render(
        "corrections.html",
        name=name,
        hours=hours,
        clock=Clock(zone),
        summaries=summaries,
        fitted=fitted,
        median=float(np.median(ratios)) if ratios else None,
        spans={key: [Hours(fit.first, fit.last) for fit in good] for key, good in fits.items()},
        figures={
            summary.channel: _figure(corrector, summary, fits[summary.channel], hours, zone)
            for summary in shown
        },
        with_error=with_error,
    )


def _good_fits(corrector: Corrector, channel: str, hours: Hours) -> list[Fit]:
    fits = corrector.fits(channel, hours)
    return [fit for fit in fits if not fit.problem and (fit is fits[0] or not fit.refit_problem)]


def _figure(
    corrector: Corrector, summary: Summary, fits: list[Fit], hours: Hours, zone: tzinfo
) -> Markup:
    """Draws the raw series, each term and the residual, one above another and on one scale."""
    from zencho.reports.drawing import figures

    corrected = corrector.corrected([summary.channel], hours)
    joined = replace(corrected.hourly, last=corrected.value).joined()
    terms = corrector.terms(summary.channel, hours)
    slow = int(np.median(corrected.hourly.step_hours)) > 1
    rows = np.flatnonzero(np.isfinite(corrected.raw[:, 0])) if slow else np.arange(len(hours))
    time = figures.days(hours.times_us[rows])
    curves = [curve[rows] for curve in (joined.value[:, 0], *terms.values(), joined.last[:, 0])]
    tops = np.nan_to_num([np.fmax.reduce(curve, initial=np.nan) for curve in curves])
    heights = tops - np.nan_to_num([np.fmin.reduce(curve, initial=np.nan) for curve in curves])
    gap = 0.06 * heights.sum() or 1.0
    ceilings = heights + gap - np.cumsum(heights + gap)
    colors = [figures.GREY, *[figures.COLORS[0]] * len(terms), "black"]

    with figures.drawing(1.2 + 0.8 * len(curves)) as figure:
        axes = figure.subplots()
        for curve, shift, color in zip(curves, ceilings - tops, colors, strict=True):
            axes.plot(*_thinned(time, curve + shift), color=color, linewidth=0.8)
        for fit in fits[:1]:
            first, last = figures.days(np.array([fit.first, fit.last]) * HOUR_US)
            axes.axvspan(first, last, color=figures.FIRING, linewidth=0, zorder=0)
        for fit in fits[1:]:
            axes.axvline(float(figures.days(fit.last * HOUR_US)), color=figures.GREY, ls=":")
        jumps = time[np.nan_to_num(corrected.step[rows, 0]) != 0]
        axes.plot(jumps, np.full(len(jumps), gap / 2), "v", color=figures.ALARM, markersize=4)

        bar = float(f"{3 * gap:.0e}")
        side = axes.get_yaxis_transform()
        axes.plot([1.015] * 2, [0, -bar], color="black", transform=side, clip_on=False)
        label = f"{bar:g} {summary.unit}"
        axes.text(1.025, -bar / 2, label, transform=side, rotation=90, va="center")
        axes.set_yticks(ceilings - heights / 2, ["raw", *terms, "corrected"], fontweight="bold")
        axes.set_ylim(ceilings[-1] - heights[-1] - gap / 2, gap)
        axes.set_xlim(*figures.days(np.array([hours.first, hours.last + 1]) * HOUR_US))
        figures.time_axis(axes, zone)
        figure.subplots_adjust(left=0.115, right=0.955, top=1, bottom=0.4 / figure.get_figheight())
        return figures.inline_svg(figure, f"{summary.channel}: raw, each term, and corrected")


def _thinned(time: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The least and the greatest value in each narrow bin, so that no spike is lost."""
    width = -(-len(values) // _PLOTTED_BINS)
    if width <= 2:
        return time, values
    starts = np.arange(0, len(values), width)
    extremes = [np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]
    return time[starts].repeat(2), np.column_stack(extremes).ravel()


def summary_text(summary: Summary) -> str:
    fitted = f", fitted from {summary.fit_from} to {summary.fit_to}" if summary.fit_from else ""
    lines = [f"{summary.channel}: less {', '.join(summary.remove)}{fitted}"]
    lines += [f"  UNKNOWN: {summary.problem}"] if summary.problem else []
    lines += [
        f"  {row.term:<12} {row.name:<24} {with_error(row.value, row.error)} {row.unit}"
        + ("" if row.phase_deg is None else f", lag {row.phase_deg:.0f}°")
        for row in summary.coefficients
    ]
    lines += [
        f"  {'after' if scatter.out_of_sample else 'within'} the fit span, {scatter.ratio:.2f} of "
        f"the scatter of {scatter.lag_hours} h differences is left"
        for scatter in summary.scatter
    ]
    return "\n".join([*lines, *(f"  warning: {warning}" for warning in summary.warnings)])
