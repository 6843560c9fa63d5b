"""Located events as JSON, as lines for a terminal, and as rows of a catalogue."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from zencho.core.hours import format_instant
from zencho.observations.coda import format_band, format_coda
from zencho.processors.location.event import Event
from zencho.processors.location.hypocentre import Arrival

CATALOG_COLUMNS = (
    *("id", "time", "latitude", "longitude", "depth_km", "magnitude", "magnitude_type", "type"),
    *("status", "strike", "dip", "rake", "corner_hz", "stress_drop", "coda_inverse_q", "updated"),
)
MOTIONS = {1: "up", -1: "down", 0: None}


def instant(time_us: int) -> str:
    """Writes a time for programs, rounded to the millisecond."""
    return format_instant(time_us + 500, "ms")


def event_data(event: Event) -> dict[str, object]:
    at, size, spectrum = event.hypocentre, event.magnitude, event.spectrum
    measures = {
        "magnitude_error": size and size.error,
        "magnitude_stations": size.n if size else 0,
        "magnitude_clipped": bool(size and size.is_clipped),
        "time_error_s": at.time_error_s,
        "horizontal_error_km": at.horizontal_error_km,
        "depth_error_km": at.depth_error_km,
        "rms_s": at.rms_s,
        "gap": at.gap,
        "stations": at.station_count,
    }
    return {
        "id": event.id,
        "status": event.status,
        "time": instant(at.origin_us),
        "latitude": round(at.latitude, 5),
        "longitude": round(at.longitude, 5),
        "depth_km": round(at.depth_km, 2),
        "magnitude": size and round(size.value, 2),
        "magnitude_type": size and "ML",
        **_rounded(measures),
        "picks": [*map(_pick_data, at.arrivals)],
        "mechanism": event.mechanism and _rounded(asdict(event.mechanism)),
        "spectrum": spectrum and _rounded({"mw": spectrum.magnitude, **asdict(spectrum)}),
        "coda": [
            _rounded({"station": station, "band_hz": format_band(band), "inverse_q": value})
            for station, band, value in event.coda
        ],
    }


def catalog_row(event: Event) -> dict[str, str]:
    """Returns the event's cells under `CATALOG_COLUMNS`, with "updated" left empty."""
    data = event_data(event) | {"type": "earthquake", "coda_inverse_q": format_coda(event.coda)}
    for part in (event.sound_mechanism, event.spectrum):
        data = (_rounded(asdict(part)) if part else {}) | data
    return {name: "" if data.get(name) is None else str(data[name]) for name in CATALOG_COLUMNS}


def event_lines(events: Sequence[Event]) -> list[str]:
    if not events:
        return ["No earthquake was located."]
    lines = [
        "time (UTC)                latitude  longitude    ± km  depth km    ± km     ML  "
        "picks  rms s   gap  mechanism"
    ]
    for event in events:
        at, size, plane = event.hypocentre, event.magnitude, event.mechanism
        shown = f"{'≥' * size.is_clipped}{size.value:.1f}" if size else "-"
        fault = plane and f"{plane.strike:.0f}/{plane.dip:.0f}/{plane.rake:.0f} ({plane.quality})"
        lines.append(
            f"{instant(at.origin_us)}{at.latitude:10.4f}{at.longitude:11.4f}"
            f"{at.horizontal_error_km:8.1f}{at.depth_km:10.1f}{at.depth_error_km:8.1f}"
            f"{shown:>7}{len(at.used):7}{at.rms_s:7.2f}{at.gap:5.0f}°  {fault or '-'}"
        )
    return lines


def _pick_data(arrival: Arrival) -> dict[str, object]:
    pick = arrival.pick
    data = {
        "station": pick.station.code,
        "channel": pick.channel or None,
        "phase": pick.phase,
        "time": instant(pick.time_us),
        "error_s": pick.error_s,
        "rank": pick.rank,
        "first_motion": MOTIONS[pick.first_motion],
    }
    return _rounded(data | {name: value for name, value in vars(arrival).items() if name != "pick"})


def _rounded(data: Mapping[str, object]) -> dict[str, object]:
    return {
        key: float(f"{value:.4g}") if isinstance(value, float) else value
        for key, value in data.items()
    }
