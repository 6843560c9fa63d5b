"""A map and a depth section of an incident's region, with its earthquakes and stations."""

from dataclasses import dataclass, field

import numpy as np

from zencho.core.hours import HOUR_US
from zencho.regions.coordinates import distance_km
from zencho.reports.drawing.charts import round_numbers
from zencho.reports.drawing.sketches import Map, Sketch, corners, outlines
from zencho.reports.incident.facts import Facts
from zencho.reports.records import during

_MOST_LABELS = 12


@dataclass
class Places:
    sketches: list[Sketch]
    legend: list[tuple[str, str]] = field(default_factory=list)


def places(facts: Facts) -> Places:
    _, region = facts._, facts.project.regions[facts.incident.region]
    witnesses = facts.named_channels
    channels = (*facts.channels.values(), *witnesses)
    stations = {channel.station: (channel.longitude, channel.latitude) for channel in channels}
    plan = Map.around(np.vstack([corners(region.footprint), *stations.values()]), _("Map"))
    drawn = Places([plan])
    if facts.findings.inputs.catalog_sources:
        _add_events(facts, plan, drawn)
    plan.outline(region.footprint, "outline")
    counted = list(dict.fromkeys(channel.station for channel in witnesses))
    named = list(stations) if len(stations) <= _MOST_LABELS else counted[:_MOST_LABELS]
    for name, (longitude, latitude) in sorted(
        stations.items(), key=lambda item: item[0] in counted
    ):
        x, y = int(plan.x(plan.east(longitude))), int(plan.y(latitude))
        style = "counted" if name in counted else "other"
        plan.stations.append((x, y, style, name if name in named else ""))
    drawn.legend += [("station counted", _("a station that counted"))] if counted else []
    drawn.legend += [("station other", _("a station"))] if len(stations) > len(counted) else []
    return drawn


def _add_events(facts: Facts, plan: Map, drawn: Places) -> None:
    """Draws the earthquakes on the map, and on a west-east section through their middle."""
    _, region = facts._, facts.project.regions[facts.incident.region]
    near = during(facts.findings.inputs.catalog, facts.shown.first * HOUR_US, facts.events_us[1])
    x, y = plan.east(near.longitude), near.latitude
    framed = (x > plan.left) & (x < plan.right) & (y > plan.bottom) & (y < plan.top)
    near = near[framed & (near.type == "earthquake")]
    x, y = plan.east(near.longitude), near.latitude
    inside = region.contains(near.longitude, y, near.depth_km)
    in_incident = inside & (near.time_us > facts.events_us[0])
    latitudes = y[in_incident] if in_incident.any() else [region.footprint.representative_point().y]
    middle = float(np.median(latitudes))

    east = min(plan.right, plan.left + 179)
    km = float(distance_km(plan.left, middle, east, middle))
    top, bottom = region.depth_range_km
    title = _("Section along the dotted line (km)")
    section = Sketch(title, 0, km, min(top, 0) - 0.03 * bottom, bottom + 0.15 * (bottom - top))
    section.across = [(int(section.x(tick)), f"{tick:g}") for tick in round_numbers(0, km, 5)]
    depths = round_numbers(section.top, section.bottom, 6)
    section.down = [(int(section.y(depth)), f"{depth:g}") for depth in depths]
    groups = (
        (~inside, "outside", _("outside the region")),
        (inside & ~in_incident, "earlier", _("in the region, earlier")),
        (in_incident, "own", _("in the incident")),
    )
    for rows, style, label in groups:
        along = (x[rows] - plan.left) / (east - plan.left) * km
        plan.quakes(x[rows], y[rows], near.magnitude[rows], style)
        section.quakes(along, near.depth_km[rows], near.magnitude[rows], style)
        drawn.legend.append((f"dot {style}", f"{label} ({rows.sum():,})"))
    # Again, since a dense sequence would bury the very coast that places it.
    plan.shapes += [("coast", path) for style, path in plan.shapes if style == "land"]
    plan.rings([np.array([[plan.left, middle], [east, middle]])], "cut")
    section.rings(outlines(region.section((plan.left, middle), (east, middle))), "outline")
    drawn.sketches.append(section)
