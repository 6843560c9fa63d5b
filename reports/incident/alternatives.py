"""Ordinary explanations of an incident, each checked against the data. None changes a level."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import DAY_US, HOUR_US, Hours
from zencho.observations.catalog import Catalog
from zencho.observations.channels import Channel
from zencho.observations.series.flags import Flag
from zencho.observations.series.hourly import STANDING_HOURS, standing
from zencho.processors.seismicity.magnitudes import maximum_curvature
from zencho.processors.seismicity.silence import silent_spans
from zencho.regions.coordinates import distance_km, wrap_longitude
from zencho.reports.i18n.language import Language
from zencho.reports.incident.facts import Facts
from zencho.reports.records import during, earthquake

_Outcome = Literal["possible", "not_found", "unchecked", "not_applicable"]
Finding = tuple[_Outcome, str]

RAIN_HOURS, RAIN_MM, GAUGE_KM = 72, 20, 50
WORK_HOURS = 72
SHOCK_HOURS, SHOCK_MAGNITUDE = 24, 4
FEWEST_EVENTS = 5
_MOST_NAMES = 6
LEAD = 0.5
"""A main shock is at least this much larger than every other event of the group."""
SCATTER = 10
"""Ordinary sequences are up to this many times as productive as the generic one."""
_LOOK_BACK_US = 365 * DAY_US


@dataclass(frozen=True)
class Alternative:
    id: str
    name: str
    outcome: _Outcome
    text: str


@dataclass(frozen=True)
class _MainShock:
    row: int
    """Its row in the catalogue."""
    distance_km: float
    """From the middle of the group."""
    mc: float
    observed: int
    """The group's other events at or above `mc`."""
    before: int
    """How many of `observed` came before the shock."""
    expected: float


def alternatives(facts: Facts) -> list[Alternative]:
    _, has_catalog = facts._, bool(facts.findings.inputs.catalog_sources)
    no_event: Finding = "not_applicable", _("No rule that fired rests on the catalogue.")
    no_station: Finding | None = None
    if not facts.onsets:
        no_station = "not_applicable", _("No rule that fired rests on a station's series.")
    on_catalog = has_catalog and any("region" in fired.reads for fired in facts.fired)
    state = _("A break in the catalogue")
    if (facts.events.status != "").any():
        state = _("A break in the catalogue, or unreviewed events")
    checks = [
        ("rain", _("Rain"), no_station or _rain(facts)),
        ("maintenance", _("Maintenance or a failing sensor"), no_station or _maintenance(facts)),
        ("one_station", _("One station alone"), no_station or _alone(facts)),
        ("offset", _("An earthquake's offset"), no_station or _offset(facts)),
        ("aftershocks", _("Ordinary aftershocks"), _aftershocks(facts) if on_catalog else no_event),
        ("catalog", state, _catalog(facts) if on_catalog else no_event),
    ]
    return [Alternative(key, name, *finding) for key, name, finding in checks]


def gauge_of(facts: Facts, channel: Channel) -> Channel | None:
    """Returns the gauge that corrects the channel, or else the nearest, unless that is too far."""
    corrector = facts.findings.inputs.corrector
    for name in corrector.reference(channel.id, "rain")[:1]:
        gauge = corrector.channels[name]
        km = distance_km(channel.longitude, channel.latitude, gauge.longitude, gauge.latitude)
        if km <= GAUGE_KM:
            return gauge
    return None


def _rain(facts: Facts) -> Finding:
    _, inputs = facts._, facts.findings.inputs
    totals, unwatched = [], []
    span = facts.shown.back(RAIN_HOURS + STANDING_HOURS)
    for channel, onsets in facts.onsets.items():
        if (gauge := gauge_of(facts, channel)) is None:
            unwatched.append(channel.id)
            continue
        hourly = inputs.series.hourly([gauge.id], span)
        missing = np.isnan(standing(hourly.value, hourly))
        for hour in onsets:
            rows = span.rows(Hours(hour - RAIN_HOURS + 1, hour))
            totals.append((float(np.nansum(hourly.value[rows])), hour, gauge.id, channel.id))
            unwatched += [channel.id] if missing[rows].mean() > 0.1 else []
    mm, hour, gauge_id, name = max(totals, default=(0.0, 0, "", ""))
    words = {"mm": f"{mm:.0f}", "hours": _.counted(RAIN_HOURS, "hour")}
    if mm < RAIN_MM:
        dry = _(
            "At most {mm} mm of rain was recorded in the {hours} before a channel first counted.",
            **words,
        )
        if not unwatched:
            return "not_found", dry
        where = {"km": GAUGE_KM, "channels": _few(_, list(dict.fromkeys(unwatched)))}
        blind = _("There is no full rain record within {km} km of {channels}.", **where)
        return "unchecked", _.joined([blind, dry * bool(totals)])
    words |= {"gauge": gauge_id, "channel": name, "time": facts.clock.hour(hour)}
    wet = _(
        "{gauge} had {mm} mm of rain in the {hours} before {channel} counted at {time}.", **words
    )
    corrected = _("It is not corrected for rain.")
    if (correction := inputs.corrector.correction(name)) and "rain" in correction.remove:
        corrected = _("It is corrected for rain, but never perfectly.")
    mm, hour, gauge_id, name = min(totals, key=lambda total: (total[1], -total[0]))
    words = {"mm": f"{mm:.0f}", "channel": name}
    began_dry = _("But there had been only {mm} mm when {channel} was the first to count.", **words)
    return "possible", _.joined([wet, corrected, began_dry * (mm < RAIN_MM and not unwatched)])


def _maintenance(facts: Facts) -> Finding:
    _, onsets = facts._, facts.onsets
    span = Hours(min(hours[0] for hours in onsets.values()) - WORK_HOURS, facts.hours.last)
    names = [channel.id for channel in onsets]
    flags = facts.findings.inputs.series.hourly(names, span).flags
    marks = {
        Flag.MAINTENANCE: _("Flagged for maintenance"),
        Flag.NEW_SENSOR: _("A new sensor"),
        Flag.STUCK: _("Stuck on one value"),
        Flag.DOUBTFUL: _("Doubted by its provider"),
    }
    sentences = []
    for flag, what in marks.items():
        if (marked := flags & int(flag) > 0).any():
            channels = _few(_, np.array(names)[marked.any(axis=0)].tolist())
            time = facts.clock.hour(span.first + int(marked.any(axis=1).argmax()))
            words = {"what": what, "channels": channels, "time": time}
            sentences.append(_("{what}: {channels}, first at {time}.", **words))
    # An excluded channel no longer counts when values are computed again, so all are named.
    exclusions = [decision for decision in facts.decisions if decision.kind == "exclude"]
    sentences += [facts.decided(decision).text for decision in exclusions]
    if sentences:
        return "possible", _.joined(sentences)
    return "not_found", _(
        "No flag, new sensor or exclusion is recorded for {channels} from {time} on.",
        channels=_few(_, names),
        time=facts.clock.hour(span.first),
    )


def _alone(facts: Facts) -> Finding:
    _ = facts._
    counted: dict[str, np.ndarray] = {}
    for fired in facts.fired:
        for channel in facts.witnesses(fired):
            if (hours := fired.channels.get(channel.id)) is not None:
                counted[channel.station] = counted.get(channel.station, 0) | hours
    if not counted:
        return "unchecked", _("The rules that fired are on fault cells, and name no station.")
    stations, most = _few(_, list(counted)), int(np.sum([*counted.values()], axis=0).max())
    if len(counted) == 1:
        kinds = {channel.kind for channel in facts.onsets}
        peers = {peer.station for peer in facts.channels.values() if peer.kind in kinds}
        words = {"station": stations, "others": _few(_, sorted(peers - counted.keys()))}
        alone = _("Only {station} counted, and the region has no other of its kind.", **words)
        among = _("Only {station} counted. Others of its kind, which did not: {others}.", **words)
        return "possible", among if words["others"] else alone
    if most == 1:
        return "possible", _("{stations} counted, but never two at once.", stations=stations)
    return "not_found", _("{stations} counted, up to {most} at once.", stations=stations, most=most)


def _offset(facts: Facts) -> Finding:
    """Looks for a shock within 10^(0.43 M) km, where strain is 1e-8 (Dobrovolsky et al. 1979)."""
    _, inputs, onsets = facts._, facts.findings.inputs, facts.onsets
    if not inputs.catalog_sources:
        return "unchecked", _("The project has no earthquake catalogue.")
    first = min(hours[0] for hours in onsets.values()) - SHOCK_HOURS
    shocks = during(inputs.catalog, first * HOUR_US, facts.hours.last * HOUR_US)
    shocks = shocks[shocks.magnitude >= SHOCK_MAGNITUDE]
    candidates = []
    for channel, hours in onsets.items():
        km = distance_km(channel.longitude, channel.latitude, shocks.longitude, shocks.latitude)
        age = np.array(hours)[:, None] - shocks.origin_us / HOUR_US
        timely = ((age >= 0) & (age <= SHOCK_HOURS)).any(axis=0)
        rows = np.flatnonzero(timely & (km <= 10 ** (0.43 * shocks.magnitude)))
        candidates += [(shocks.magnitude[row], -km[row], row, channel.id) for row in rows]
    if candidates:
        _size, nearness, row, name = max(candidates)
        return "possible", _(
            "{event} was {km} km from {channel}, within a day before that counted.",
            event=facts.quake(earthquake(shocks, int(row))),
            km=f"{-nearness:.0f}",
            channel=name,
        )
    if silent_spans(inputs, facts.incident.region, Hours(first, facts.hours.last)):
        return "unchecked", _("The catalogue was silent for some of the time.")
    return "not_found", _(
        "The catalogue has no shock of M{magnitude} or more that was near enough, in the day "
        "before a channel counted.",
        magnitude=SHOCK_MAGNITUDE,
    )


def _aftershocks(facts: Facts) -> Finding:
    _, group = facts._, facts.events[~np.isnan(facts.events.magnitude)]
    if len(group) < FEWEST_EVENTS:
        return "unchecked", _("There were too few earthquakes to test.")
    shock = _main_shock(facts.findings.inputs.catalog, group, facts.events_us)
    if shock is None:
        largest, second = np.sort(group.magnitude)[:-3:-1]
        return "not_found", _(
            "The two largest earthquakes were M{largest} and M{second}. No shock near them, in the "
            "region or outside it, then or in the year before, led the rest by {lead} or more.",
            largest=f"{largest:.1f}",
            second=f"{second:.1f}",
            lead=LEAD,
        )
    counts = _(
        "Besides it the incident had {observed} at M{mc} or more, "
        "where a generic sequence has {expected}.",
        observed=_.counted(shock.observed, "earthquake"),
        mc=f"{shock.mc:.1f}",
        expected=_.number(float(f"{shock.expected:.2g}")),
    )
    rose = _rate_rose(facts, shock)
    explains = 2 * shock.before <= shock.observed <= SCATTER * shock.expected
    if rose:
        verdict = _("Aftershocks die away, but the rate had more than doubled.")
    elif explains:
        verdict = _(
            "That is within the range of ordinary aftershocks, "
            "which does not rule out a larger shock."
        )
    elif 2 * shock.before > shock.observed:
        verdict = _("Most of them came before it.")
    else:
        verdict = _("That is too many for its ordinary aftershocks.")
    text = _.joined([_whereabouts(facts, shock), counts, verdict])
    return "possible" if explains and not rose else "not_found", text


def _rate_rose(facts: Facts, shock: _MainShock) -> bool:
    """Whether the rate more than doubled from an equal span before, with the shock before both."""
    inputs, (start_us, end_us) = facts.findings.inputs, facts.events_us
    before_us = 2 * start_us - end_us
    earlier = during(inputs.events(facts.incident.region), before_us, start_us)
    count = int((earlier.magnitude >= shock.mc - 1e-6).sum())
    is_old = bool(inputs.catalog.time_us[shock.row] <= before_us)
    return is_old and shock.observed > 2 * count + FEWEST_EVENTS


def _whereabouts(facts: Facts, shock: _MainShock) -> str:
    _, inputs = facts._, facts.findings.inputs
    event = facts.quake(earthquake(inputs.catalog, shock.row))
    if shock.row in inputs.rows(facts.incident.region):
        return _("The likeliest main shock is {event}, in this region.", event=event)
    holders = (_.region(region) for region in inputs.regions if shock.row in inputs.rows(region.id))
    region = next(holders, _("no region of the project"))
    words = {"event": event, "km": f"{shock.distance_km:.0f}", "region": region}
    return _("The likeliest main shock is {event}, {km} km away in {region}.", **words)


def _catalog(facts: Facts) -> Finding:
    _, status = facts._, facts.events.status
    unreviewed = int(((status == "quick") | (status == "automatic")).sum())
    sentences, hours = [], Hours(facts.shown.first, facts.hours.last)
    if silent_spans(facts.findings.inputs, facts.incident.region, hours):
        sentences.append(_("The catalogue was silent during the incident or shortly before it."))
    if 2 * unreviewed > len(status):
        counts = {"count": f"{unreviewed:,}", "total": f"{len(status):,}"}
        sentences.append(_("{count} of its {total} earthquakes have not been reviewed.", **counts))
    if sentences:
        return "possible", _.joined(sentences)
    unsaid = _("It does not say which events were reviewed.") if (status == "").any() else ""
    return "not_found", _.joined([_("The catalogue reported without a break."), unsaid])


def _few(_: Language, names: list[str]) -> str:
    if len(names) <= _MOST_NAMES:
        return _.listed(names)
    shown = ", ".join(names[:_MOST_NAMES])
    return _("{names} and {count} more", names=shown, count=len(names) - _MOST_NAMES)


def generic_aftershocks(
    above_mc: FloatArray, start_days: FloatArray, end_days: FloatArray
) -> FloatArray:
    """How many aftershocks follow, between these ages, a shock this far above Mc.

    The rate is 10^(a + b (M − Mc)) (t + c)^−p a day, with the generic a = −1.67, b = 0.91,
    c = 0.05 days and p = 1.08 of Reasenberg and Jones (1989).
    """
    decay = ((start_days + 0.05) ** -0.08 - (end_days + 0.05) ** -0.08) / 0.08
    return np.asarray(10 ** (-1.67 + 0.91 * above_mc) * decay)


def _reach_km(magnitude: FloatArray) -> FloatArray:
    """Twice the length of the aftershock zone, log L = 0.5 M − 1.8 (Utsu 1961), and at least 20."""
    return np.asarray(np.maximum(20, 2 * 10 ** (0.5 * magnitude - 1.8)))


def _main_shock(catalog: Catalog, group: Catalog, span_us: tuple[int, int]) -> _MainShock | None:
    """Finds the shock, near and large enough, that has most aftershocks due in the span.

    `group` is a part of `catalog`, and all its events have a magnitude.
    """
    start, stop = catalog.time_us.searchsorted([span_us[0] - _LOOK_BACK_US, span_us[1]], "right")
    top = int(group.magnitude.argmax())
    second = np.partition(group.magnitude, -2)[-2]
    rows = start + np.flatnonzero(catalog.magnitude[start:stop] >= second + LEAD - 1e-6)
    shocks = catalog[rows]
    is_top = (shocks.time_us == group.time_us[top]) & (shocks.magnitude == group.magnitude[top])
    leads = is_top | (shocks.magnitude >= group.magnitude[top] + LEAD - 1e-6)

    longitude = np.median(wrap_longitude(group.longitude, group.longitude[top] - 180))
    across = distance_km(longitude, np.median(group.latitude), shocks.longitude, shocks.latitude)
    depths = group.depth_km[~np.isnan(group.depth_km)]
    below = np.nan_to_num(shocks.depth_km - np.median(depths)) if len(depths) else 0
    km = np.hypot(across, below)
    in_reach = (km <= _reach_km(shocks.magnitude)) & (shocks.type == "earthquake")
    near = np.flatnonzero(leads & in_reach)
    if not len(near):
        return None

    mc = min(maximum_curvature(group.magnitude), float(second))
    ages = [np.maximum(end - shocks.time_us[near], 0) / DAY_US for end in span_us]
    due = generic_aftershocks(shocks.magnitude[near] - mc, *ages)
    best = near[due.argmax()]
    counted = group.magnitude >= mc - 1e-6
    counted[top] &= not is_top[best]
    before = int((counted & (group.time_us < shocks.time_us[best])).sum())
    observed, expected = int(counted.sum()), float(due.max())
    return _MainShock(int(rows[best]), float(km[best]), mc, observed, before, expected)
