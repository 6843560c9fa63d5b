"""Located events as QuakeML 1.2."""

from collections.abc import Iterable

from lxml import etree

from zencho.observations.catalogs.properties import QUAKEML_NAMESPACE
from zencho.observations.catalogs.quakeml import Element
from zencho.observations.waveforms.stations import split_label
from zencho.processors.location.event import Event
from zencho.processors.location.hypocentre import Arrival
from zencho.regions.coordinates import KM_PER_DEGREE, distance_km
from zencho.reports.sources.located import catalog_row, instant

_OUTER, _INNER = "http://quakeml.org/xmlns/quakeml/1.2", "http://quakeml.org/xmlns/bed/1.2"
_ROOT_ID = "smi:local/zencho"
_POLARITIES = {1: "positive", -1: "negative", 0: None}


def quakeml(events: Iterable[Event]) -> bytes:
    spaces = {None: _INNER, "q": _OUTER, "zencho": QUAKEML_NAMESPACE}
    root = etree.Element(f"{{{_OUTER}}}quakeml", nsmap=spaces)
    parameters = _add(root, "eventParameters", _ROOT_ID)
    for event in events:
        _event(parameters, event)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _add(parent: Element, tag: str, public_id: str = "", /, **children: object) -> Element:
    """Adds an element with children. A pair is a value and its uncertainty; None is left out."""
    element = etree.SubElement(parent, f"{{{_INNER}}}{tag}")
    if public_id:
        element.set("publicID", public_id)
    for name, value in children.items():
        if isinstance(value, tuple):
            _add(element, name, value=value[0], uncertainty=value[1])
        elif value is not None:
            _add(element, name).text = f"{value:.8g}" if isinstance(value, float) else str(value)
    return element


def _event(parent: Element, event: Event) -> None:
    name = f"{_ROOT_ID}/{event.id}"
    size, spectrum, plane = event.magnitude, event.spectrum, event.mechanism
    element = _add(
        parent,
        "event",
        name,
        type="earthquake",
        preferredOriginID=f"{name}/origin",
        preferredMagnitudeID=size and f"{name}/ML",
        preferredFocalMechanismID=plane and f"{name}/mechanism",
    )
    origin = _origin(element, event, name)
    for number, arrival in enumerate(event.hypocentre.arrivals, 1):
        _arrival(element, origin, arrival, f"{name}/pick/{number}")
    sizes = [("ML", (size.value, size.error), size.n)] if size else []
    if spectrum:
        sizes.append(("Mw", (spectrum.magnitude, spectrum.magnitude_error), len(spectrum.stations)))
    for kind, value, count in sizes:
        about = {"type": kind, "stationCount": count, "originID": f"{name}/origin"}
        _add(element, "magnitude", f"{name}/{kind}", mag=value, **about)
    if plane:
        mechanism = _add(
            element,
            "focalMechanism",
            f"{name}/mechanism",
            triggeringOriginID=f"{name}/origin",
            azimuthalGap=plane.azimuthal_gap,
            stationPolarityCount=plane.n,
            misfit=plane.misfit,
            stationDistributionRatio=plane.distribution,
            evaluationStatus=None if event.sound_mechanism else "rejected",
        )
        _add(mechanism, "comment", text=f"Quality {plane.quality}")
        planes = _add(mechanism, "nodalPlanes")
        for number, angles in enumerate([(plane.strike, plane.dip, plane.rake), plane.other_plane]):
            strike, dip, rake = ((angle, plane.uncertainty) for angle in angles)
            _add(planes, f"nodalPlane{number + 1}", strike=strike, dip=dip, rake=rake)
    row = catalog_row(event)
    for column in ("corner_hz", "stress_drop", "coda_inverse_q"):
        if row[column]:
            etree.SubElement(element, f"{{{QUAKEML_NAMESPACE}}}{column}").text = row[column]


def _origin(parent: Element, event: Event, name: str) -> Element:
    at = event.hypocentre
    km_per_degree_east = float(distance_km(0, at.latitude, 1, at.latitude))
    origin = _add(
        parent,
        "origin",
        f"{name}/origin",
        time=(instant(at.origin_us), at.time_error_s),
        latitude=(at.latitude, at.north_error_km / KM_PER_DEGREE),
        longitude=(at.longitude, at.east_error_km / km_per_degree_east),
        depth=(1000 * at.depth_km, 1000 * at.depth_error_km),
        # With a mode of automatic, a preliminary origin would be read back as automatic.
        evaluationMode=None if event.status == "quick" else "automatic",
        evaluationStatus="preliminary",
    )
    counts = {"usedPhaseCount": len(at.used), "usedStationCount": at.station_count}
    _add(origin, "quality", **counts, standardError=at.rms_s, azimuthalGap=at.gap)
    _add(origin, "originUncertainty", horizontalUncertainty=1000 * at.horizontal_error_km)
    return origin


def _arrival(event: Element, origin: Element, arrival: Arrival, name: str) -> None:
    pick = arrival.pick
    time, polarity = (instant(pick.time_us), pick.error_s), _POLARITIES[pick.first_motion]
    element = _add(event, "pick", name, time=time, phaseHint=pick.phase, polarity=polarity)
    codes = pick.channel.split(".") if pick.channel else split_label(pick.station.code)
    stream = _add(element, "waveformID")
    for kind, code in zip(("network", "station", "location", "channel"), codes, strict=False):
        stream.set(f"{kind}Code", "".join(filter(str.isprintable, code)))
    _add(
        origin,
        "arrival",
        f"{name}/arrival",
        pickID=name,
        phase=pick.phase,
        azimuth=arrival.azimuth,
        distance=arrival.distance_km / KM_PER_DEGREE,
        takeoffAngle=(arrival.takeoff, None),
        timeResidual=arrival.residual_s,
        timeWeight=arrival.weight,
    )
