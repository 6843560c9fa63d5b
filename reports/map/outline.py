"""What the page needs before all else: the project, and the outline of its history."""

from collections.abc import Iterator
from datetime import tzinfo
from itertools import pairwise
from pathlib import Path

import numpy as np

from zencho.core.hours import HOUR_US, SECOND_US, Hours, to_datetime
from zencho.engine.definition.project import Project
from zencho.engine.definition.rulebase import Rule
from zencho.engine.language.syntax import Outcome, Reference
from zencho.engine.results.findings import Findings
from zencho.engine.results.history import NORMAL, LevelChange
from zencho.engine.results.incidents import Incident
from zencho.observations.channels import Channel
from zencho.processors.corrections.options import correction_for
from zencho.reports.i18n.language import Language, read_translations, translations
from zencho.reports.map import geography, hourly
from zencho.reports.map.packing import BLOCK_HOURS, LONGEST_TRAIL_HOURS, Piece
from zencho.reports.map.quantities import describe, list_quantities, terms

_QUARTER_US = HOUR_US // 4


def project_outline(findings: Findings) -> Piece:
    project = findings.project
    _, frame = Language(project.settings.language), geography.Frame.of(project)
    rulebase, ids, tiles = project.rulebase, project.regions.ids, project.settings.tiles
    quantities = list_quantities(project)
    rules = [
        {
            "id": rule.id,
            "title": _.rule(rule),
            "terms": terms(rule.when, quantities),
            "regions": [ids.index(region) for region in project.network.select(rule.entry.regions)],
            "unequipped": _unequipped(project, rule),
            "falseAlarms": _.false_alarms(rule),
        }
        for rule in rulebase.rules.values()
    ]
    most = {
        name: sum(max(0, rule.entry.weight) for rule in rulebase.rules_of(name))
        for name in rulebase.indices
    }
    levels = [NORMAL, *(level.name for level in rulebase.levels)]
    return {
        "name": project.name,
        "words": script_words(_.code),
        "blockHours": BLOCK_HOURS,
        "leadHours": LONGEST_TRAIL_HOURS,
        "frame": [[frame.south, frame.west], [frame.north, frame.east]],
        "tiles": tiles and tiles.model_dump(),
        "hasCatalog": bool(findings.inputs.catalog_sources),
        "levels": [{"id": name, "name": _.level(name)} for name in levels],
        "indices": [{"id": name, "name": _.index(name), "most": most[name]} for name in most],
        "rules": rules,
        "regions": [
            {"id": region.id, "name": _.region(region), **geography.footprint(region, frame)}
            for region in project.regions
        ],
        "stations": list(_stations(findings, frame)),
        "stacks": [_cells(findings, name, frame) for name in hourly.stacks(project)],
        "quantities": describe(findings, quantities),
    }


def _unequipped(project: Project, rule: Rule) -> list[int]:
    """Lists the regions that have no channel or cell of any parameter that the rule reads."""
    ids = project.regions.ids
    lacking = set(range(len(ids)))
    read = [node for node in rule.when.walk() if isinstance(node, Reference | Outcome)]
    for node in read:
        if isinstance(node, Outcome):
            other = project.rulebase.rules.get(node.name) if node.kind == "rule" else None
            lacking &= set(_unequipped(project, other) if other else ())
            continue
        parameter = project.parameters[node.parameter]
        if node.subject is not None or parameter.processor.subject == "region":
            return []
        members = project.network.members(parameter.processor.subject, ids, parameter.subjects)
        lacking &= set(np.flatnonzero(~members.any(axis=1)).tolist())
    return sorted(lacking) if read else []


def script_words(code: str) -> dict[str, str]:
    path = Path(__file__).with_name(f"{code}.yaml")
    return translations(code) | (read_translations(path) if path.exists() else {})


def history_outline(findings: Findings) -> Piece:
    project, hours = findings.project, findings.hours
    rulebase, _ = project.rulebase, Language(project.settings.language)

    def level(change: LevelChange) -> Piece:
        rank, name = rulebase.rank(change.after), _.level(change.after)
        return {"hour": change.hour, "rank": rank, "level": name, "proposed": change.proposed}

    incidents = [
        {
            "id": incident.id,
            "region": project.regions.ids.index(incident.region),
            "opened": incident.opened,
            "closed": incident.closed,
            "peak": incident.changes.index(incident.peak(rulebase)),
            "changes": [level(change) for change in incident.changes],
        }
        for incident in shown_incidents(findings)
    ]
    zone = _offsets(project.display_zone, hours.back(LONGEST_TRAIL_HOURS))
    edited = [vars(span) for span, is_todays in findings.editions(hours).items() if not is_todays]
    return vars(hours) | {"incidents": incidents, "zone": zone, "edited": edited}


def shown_incidents(findings: Findings) -> list[Incident]:
    """Returns the incidents, less those of regions that the project no longer has."""
    regions = findings.project.regions
    return [incident for incident in findings.incidents if incident.region in regions]


def _stations(findings: Findings, frame: geography.Frame) -> Iterator[Piece]:
    project = findings.project
    graded = {name for names in hourly.graded_channels(project).values() for name in names}
    for station, channels in geography.stations(project).items():
        names = [channel.id for channel in channels]
        held = project.network.members("channel", project.regions.ids, names)
        yield {
            "id": station,
            "at": [float(frame.longitude(channels[0].longitude)), channels[0].latitude],
            "graded": not graded.isdisjoint(names),
            "regions": np.flatnonzero(held.any(axis=1)).tolist(),
            "channels": [_channel(findings, channel) for channel in channels],
        }


def _channel(findings: Findings, channel: Channel) -> Piece:
    # From the options alone, since asking the corrector would read every series.
    options = correction_for(channel, findings.inputs.corrections)
    corrected = bool(options and options.remove)
    return {"id": channel.id, "kind": channel.kind, "unit": channel.unit, "corrected": corrected}


def _cells(findings: Findings, name: str, frame: geography.Frame) -> Piece:
    parameter = findings.project.parameters[name]
    positions = parameter.processor.positions(findings.inputs).copy()
    positions[:, 0] = frame.longitude(positions[:, 0])
    return {
        "name": name,
        "ids": parameter.subjects,
        "at": positions.round(4).tolist(),
        "sideKm": geography.cell_side_km(positions),
    }


def _offsets(zone: tzinfo, hours: Hours) -> list[tuple[int, float, str]]:
    """Lists the second from which each of the zone's offsets holds, the offset, and its name."""

    def offset_at(time_us: int) -> tuple[float, str]:
        moment = to_datetime(time_us).astimezone(zone)
        offset = moment.utcoffset()
        return offset.total_seconds() if offset else 0, moment.tzname() or ""

    weeks = range(hours.first * HOUR_US, (hours.last + 400) * HOUR_US, 168 * HOUR_US)
    offsets = [(weeks[0] // SECOND_US, *offset_at(weeks[0]))]
    for start, end in pairwise(weeks):
        if (after := offset_at(end)) != offsets[-1][1:]:
            change = next(t for t in range(start, end + 1, _QUARTER_US) if offset_at(t) == after)
            offsets.append((change // SECOND_US, *after))
    return offsets
