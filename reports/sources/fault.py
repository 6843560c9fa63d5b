"""A GNSS fault model in words, as JSON and as a layer for the map."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.wording import Clock
from zencho.processors.gnss.estimate import FEWEST_STATIONS, Estimate, Rejection, lengths, moved
from zencho.processors.gnss.models import Model
from zencho.processors.gnss.source import Shock, Window
from zencho.regions.coordinates import from_local
from zencho.reports.csv_text import times
from zencho.reports.i18n.language import Language
from zencho.reports.sources.publishing import feature

_GIVEN = ("latitude", "longitude", "depth_km", "magnitude")
_DECIMALS = {"latitude": 3, "longitude": 3, "depth_km": 1, "top_km": 1, "slip_m": 2, "mw": 2}
_MOST_ARROWS = 300
_PLAIN_OFFSET_M = 0.1
_TOO_SOON_S = 30
"""A window may open this much too soon: it is a quarter of its span, which a median bears."""


def headline(estimate: Estimate, _: Language) -> str:
    if best := estimate.preferred:
        return _("GNSS fault model: Mw {mw}", mw=f"{best.mw:.2f}")
    return _("GNSS: no offset detected") if estimate.is_known else _("GNSS: offsets are unknown")


def given(source: Shock, _: Language) -> str:
    return _(
        "Given as M{at.magnitude:.1f} at latitude {at.latitude:.2f}°, longitude "
        "{at.longitude:.2f}°, {at.depth_km:.0f} km deep.",
        at=source,
    )


def summary(estimate: Estimate, _: Language) -> Iterator[str]:
    """Yields the sentences that a duty officer needs, most important first."""
    if not estimate.is_known:
        yield _(
            "Stations with sound positions before and after the earthquake: {count}. "
            "At least {fewest} are needed to say whether the ground moved.",
            count=len(estimate.offsets),
            fewest=FEWEST_STATIONS,
        )
    elif best := estimate.preferred:
        yield from _with_fault(estimate, best, _)
    else:
        yield _(
            "No offset detected at {count} stations, the nearest {km} km from the epicentre. "
            "A fault that moves them by less than a few centimetres cannot be seen.",
            count=f"{len(estimate.offsets):,}",
            km=f"{estimate.distance_km.min():,.0f}",
        )
        if names := estimate.offsets.station[moved(estimate.offsets)].tolist():
            yield _(
                "Beyond their noise, but too few, too far or not in the pattern of a fault: "
                "{stations}.",
                stations=_.listed([*names[:10], "…"] if len(names) > 10 else names),
            )


def _with_fault(estimate: Estimate, best: Model, _: Language) -> Iterator[str]:
    yield _(
        "Mw {model.mw:.2f} ± {error:.2f}: {slip} m of slip on a fault of {model.length_km:.0f} by "
        "{model.width_km:.0f} km, with strike {model.strike:.0f}°, dip {model.dip:.0f}° and rake "
        "{model.rake:.0f}°.",
        model=best,
        error=max(best.errors["mw"], 0.01),
        slip=f"{best.slip_m:.{1 if best.slip_m >= 1 else 2}f}",
    )
    yield _(
        "This is model {number}, with a residual reduction of {fit} over {count} stations. "
        "Compare the others before you rely on its plane.",
        number=best.number,
        fit=f"{best.residual_reduction:.3f}",
        count=f"{len(estimate.offsets):,}",
    )
    if estimate.searched:
        yield _(
            "The fit pressed on the bounds for M{given}, so the search was widened to take in "
            "M{low} to M{high}.",
            given=f"{estimate.source.magnitude:.1f}",
            low=f"{estimate.searched[0]:.1f}",
            high=f"{estimate.searched[1]:.1f}",
        )
    due_s = Window(0, best.mw).wait_s
    if estimate.window and due_s > estimate.window.wait_s + _TOO_SOON_S:
        yield _(
            "Offsets were measured from {early} s after the origin, but a fault of this size "
            "needs {due} s. The true Mw may be larger.",
            early=estimate.window.wait_s,
            due=due_s,
        )
    numbers = {model.number for model in estimate.models}
    if 2 not in numbers:
        yield _("Models 2 and 3 are missing: no usual mechanism is listed near here.")
    if 4 not in numbers:
        yield _("Models 4 and 5 need the earthquake's own mechanism.")


def doubt(estimate: Estimate) -> str | None:
    """Says why "no offset detected" may come of a mistyped hypocentre, if it may."""
    offsets, nearest_km = estimate.offsets, estimate.distance_km.min()
    sizes = lengths(offsets.offset_m[moved(offsets)])
    if (count := np.count_nonzero(sizes > _PLAIN_OFFSET_M)) >= FEWEST_STATIONS:
        return (
            f"{count:,} stations moved by {_PLAIN_OFFSET_M} to {sizes.max():.1f} m, but no fault "
            f"near the hypocentre explains it. The nearest station is {nearest_km:,.0f} km from it."
        )
    if nearest_km > Window(0, estimate.source.magnitude).settled_km:
        return f"the nearest station is {nearest_km:,.0f} km away, too far to show a fault."
    return None


def model_title(model: Model, _: Language) -> str:
    titles = (
        _("global search"),
        _("usual mechanism, plane 1"),
        _("usual mechanism, plane 2"),
        _("own mechanism, plane 1"),
        _("own mechanism, plane 2"),
    )
    return titles[model.number - 1]


def model_rows(estimate: Estimate, _: Language) -> list[tuple[str, list[str]]]:
    """A row for each quantity, with a cell for each model."""
    labels = {
        "mw": "Mw",
        "latitude": _("Centre, °N"),
        "longitude": _("Centre, °E"),
        "depth_km": _("Centre, km deep"),
        "top_km": _("Top, km deep"),
        "length_km": _("Length, km"),
        "width_km": _("Width, km"),
        "strike": _("Strike, °"),
        "dip": _("Dip, °"),
        "rake": _("Rake, °"),
        "slip_m": _("Slip, m"),
    }

    def cell(model: Model, key: str) -> str:
        digits = _DECIMALS.get(key, 0)
        error = max(model.errors[key], 10**-digits)
        return f"{getattr(model, key):z.{digits}f} ± {error:.{digits}f}"

    models = estimate.models
    mw, *rest = ((label, [cell(model, key) for model in models]) for key, label in labels.items())
    fits = [f"{model.residual_reduction:.3f}" for model in models]
    return [mw, (_("Residual reduction"), fits), *rest]


def reason(rejection: Rejection, _: Language) -> str:
    flaw = {"size": f"{rejection.size_m:.2f}", "at": f"{rejection.at_s:+.0f}"}
    return {
        "no_data": _("too few positions before the earthquake, or no offset given"),
        "no_place": _("its place is not known: add it to the station table"),
        "stopped": _("too few positions after the earthquake: the last is at {at} s", **flaw),
        "frozen": _("frozen: it repeats one position from {at} s", **flaw),
        "unsteady": _("unsteady before the earthquake, with a scatter of {size} m", **flaw),
        "early": _("it had moved {size} m by {at} s, before any wave could arrive", **flaw),
        "jump": _("it jumps {size} m in a second at {at} s, unlike its neighbours", **flaw),
        "misfit": _("its offset of {size} m fits neither a fault nor its neighbours", **flaw),
    }[rejection.reason]


def left_out(estimate: Estimate, _: Language) -> list[tuple[list[str], str]]:
    """Stations with their reason, the largest flaw first. Those of one reason share a row."""
    rows: dict[str, list[str]] = {}
    for rejection in worst_first(estimate):
        rows.setdefault(reason(rejection, _), []).append(rejection.station)
    return [(stations, why) for why, stations in rows.items()]


def worst_first(estimate: Estimate) -> list[Rejection]:
    return sorted(estimate.rejected, key=lambda flaw: (-np.nan_to_num(flaw.size_m), flaw.station))


def terminal_blocks(estimate: Estimate, _: Language) -> Iterator[object]:
    """Yields what `zencho fault` prints: lines of text, and a Rich table of the models."""
    from rich.table import Table
    from rich.text import Text

    yield from (headline(estimate, _), *summary(estimate, _))
    if estimate.models:
        table = Table("", box=None)
        for model in estimate.models:
            mark = " ★" * (model is estimate.preferred)
            title = model_title(model, _).replace(", ", ",\n")
            table.add_column(Text(f"{model.number}{mark}\n{title}"), justify="right")
        for label, cells in model_rows(estimate, _):
            table.add_row(label, *cells)
        yield from ("", table)
    if estimate.rejected:
        yield f"\n{_('Stations that were left out')}:"
    for stations, why in left_out(estimate, _):
        yield f"  {', '.join(stations)}: {why}"


def fault_data(estimate: Estimate) -> dict[str, Any]:
    """What `zencho fault --json` prints."""
    english, offsets, best = Language(), estimate.offsets, estimate.preferred
    rejected = sorted(estimate.rejected, key=lambda flaw: flaw.station)
    return {
        "result": "fault" if best else "no offset detected" if estimate.is_known else "unknown",
        "given": {key: getattr(estimate.source, key) for key in _GIVEN},
        "preferred": best.name if best else None,
        "models": [
            {
                "name": model.name,
                **{key: round(getattr(model, key), 4) for key in model.errors},
                "residual_reduction": round(model.residual_reduction, 5),
                "errors": {key: round(error, 4) for key, error in model.errors.items()},
            }
            for model in estimate.models
        ],
        "searched_magnitudes": [round(size, 2) for size in estimate.searched or ()] or None,
        "rejected": [flaw.station for flaw in rejected],
        "reasons": {flaw.station: reason(flaw, english) for flaw in rejected},
        "offsets": [
            {
                "station": offsets.station[row],
                "latitude": round(float(offsets.latitude[row]), 6),
                "longitude": round(float(offsets.longitude[row]), 6),
                **_components(offsets.offset_m[row], "{}_m"),
                **_components(offsets.error_m[row], "{}_error_m"),
            }
            for row in range(len(offsets))
        ],
    }


def fault_message(estimate: Estimate, clock: Clock, _: Language) -> tuple[str, list[str]]:
    """Returns the title and the lines of a message about a model that was fitted to series."""
    assert estimate.window
    origin = clock.instant(estimate.window.origin_us)
    lines = [f"{origin} {given(estimate.source, _)}", *summary(estimate, _)]
    return f"{headline(estimate, _)} ({origin})", lines


def fault_features(estimate: Estimate, _: Language) -> list[dict[str, object]]:
    """Returns the epicentre, the preferred rectangle and the vectors, as GeoJSON for the map."""
    source, offsets, best = estimate.source, estimate.offsets, estimate.preferred
    if not (best and estimate.window):
        return []
    time, title = times(np.array([estimate.window.after[1] + 1]))[0], headline(estimate, _)

    def shape(geometry: str, points: object, label: str, kind: str) -> dict[str, object]:
        rounded = np.round(np.array(points), 5).tolist()
        return feature(geometry, rounded, time=time, label=label, kind=kind)

    bottom = 2 * best.depth_km - best.top_km
    corners = np.column_stack([best.outline, [best.top_km, best.top_km, bottom, bottom]])
    features = [
        shape("Point", (source.longitude, source.latitude), title, "observed"),
        shape("Polygon", [[*corners, corners[0]]], title, "modelled"),
    ]
    sizes_m = np.hypot(*offsets.offset_m[:, :2].T)
    # The longest vector is drawn a little shorter than the fault.
    km_per_m = max(best.length_km * 0.6, 20) / np.nanmax(sizes_m, initial=0.05)
    rows = np.flatnonzero(moved(offsets) & np.isfinite(sizes_m))
    for row in rows[np.argsort(-sizes_m[rows])][:_MOST_ARROWS]:
        start = offsets.longitude[row], offsets.latitude[row]
        for kind, vectors in (("observed", offsets.offset_m), ("modelled", best.predicted_m)):
            east, north = vectors[row, :2]
            label = f"{offsets.station[row]}, {math.hypot(east, north):.2f} m"
            end = from_local(km_per_m * east, km_per_m * north, *start)
            features.append(shape("LineString", [start, end], label, kind))
    return features


def _components(vector: FloatArray, form: str) -> dict[str, float | None]:
    values = zip(("east", "north", "up"), vector.tolist(), strict=True)
    return {form.format(name): None if math.isnan(x) else round(x, 4) for name, x in values}
