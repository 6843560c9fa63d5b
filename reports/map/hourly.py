"""What changes with time, one block of hours at a time."""

import numpy as np

from zencho.core.arrays import TextArray
from zencho.core.hours import HOUR_US, SECOND_US, Hours
from zencho.engine.assessing.computation import Computation
from zencho.engine.definition.project import Project
from zencho.engine.language.syntax import Reference
from zencho.engine.results.findings import Findings
from zencho.engine.results.tracks import Track
from zencho.observations.catalog import EARTHQUAKE, NOT_EXISTING
from zencho.observations.channels import Channel
from zencho.observations.series.hourly import STANDING_HOURS, standing
from zencho.processors.series.rain import accumulated_rain
from zencho.reports.map import geography
from zencho.reports.map.packing import Piece, coarse, packed
from zencho.reports.records import during

_CELL_FIELDS = {"z": 7, "detected": 1, "mw": 10, "limit_mw": 10}
"""The fields that are drawn of a cell, with the binary digits that each needs."""
_RAIN_HOURS = 24


def tracks(findings: Findings, hours: Hours) -> Piece:
    """Packs each rule's states and then each index, region by region, as its changes."""
    rulebase, regions = findings.project.rulebase, findings.project.regions.ids
    names = [Track.RULE.of(name) for name in rulebase.rules]
    names += [Track.INDEX.of(name) for name in rulebase.indices]
    steps = [findings.history.read(name, regions, hours) for name in names]
    rows = np.concatenate([np.empty(0), *(track.hour - hours.first for track in steps)])
    return vars(hours) | {
        "starts": packed(np.append(np.flatnonzero(rows == 0), len(rows))),
        "rows": packed(rows),
        "values": packed(np.concatenate([np.empty(0), *(track.value for track in steps)])),
    }


def events(findings: Findings, hours: Hours) -> Piece:
    """Packs the events that one of these hours is the first to see."""
    quakes = during(findings.inputs.catalog, (hours.first - 1) * HOUR_US, hours.last * HOUR_US)
    quakes = quakes[np.asarray(quakes.type != NOT_EXISTING)]
    frame = geography.Frame.of(findings.project)
    return vars(hours) | {
        "row": packed(-(-quakes.time_us // HOUR_US) - hours.first),
        "second": packed((quakes.origin_us - hours.first * HOUR_US) // SECOND_US),
        "longitude": packed(frame.longitude(quakes.longitude)),
        "latitude": packed(quakes.latitude),
        "depth": packed(quakes.depth_km),
        "magnitude": packed(quakes.magnitude),
        "status": _words(quakes.status),
        "type": _words(np.where(quakes.type == EARTHQUAKE, "", quakes.type)),
        "place": _words(quakes.place),
        "id": quakes.id.tolist() if any(quakes.id) else [],
    }


def graded_channels(project: Project) -> dict[str, tuple[str, ...]]:
    """Returns the parameters that give channels a level, with those channels."""
    graded = _offering(project, "channel", {"level"})
    return {name: subjects for name in graded if (subjects := project.parameters[name].subjects)}


def station_states(findings: Findings, computation: Computation, hours: Hours) -> Piece:
    """Packs stations × hours: the highest level, the share of channels up, and a day's rain."""
    project, inputs = findings.project, findings.inputs
    channels = project.channels.channels
    column_of = {channel.id: column for column, channel in enumerate(channels)}
    hourly = inputs.series.hourly(list(column_of), hours.back(STANDING_HOURS))
    reporting = np.isfinite(standing(hourly.value, hourly))[STANDING_HOURS:]
    reporting |= np.array([not channel.has_series for channel in channels], bool)
    level, rain = np.full((2, len(hours), len(channels)), np.nan)
    for name, subjects in graded_channels(project).items():
        columns = [column_of[subject] for subject in subjects]
        graded = computation.values(name, "level", subjects, hours)
        level[:, columns] = np.fmax(level[:, columns], graded)
    for column, channel in enumerate(channels):
        if channel.kind == "rain":
            mm, complete = accumulated_rain(inputs, (channel.id,), hours, _RAIN_HOURS)
            rain[:, column] = np.where(complete, mm, np.nan)
    stations = geography.stations(project).values()
    groups = [[column_of[channel.id] for channel in station] for station in stations]
    return vars(hours) | {
        "level": packed([np.fmax.reduce(level[:, group], axis=1) for group in groups]),
        "health": packed([reporting[:, group].mean(axis=1) for group in groups]),
        "rain": packed([np.fmax.reduce(rain[:, group], axis=1).round(1) for group in groups]),
    }


def station_series(findings: Findings, channels: list[Channel], hours: Hours) -> Piece:
    """Packs channels × hours, less each one's `zero`: 32 bits would blur a baseline of 30 km."""
    names = [channel.id for channel in channels]
    series = findings.inputs.corrector.corrected(names, hours)
    first = np.isfinite(series.raw).argmax(axis=0)
    zero = np.nan_to_num(series.raw[first, np.arange(len(names))])
    return vars(hours) | {
        "zero": zero.tolist(),
        "step": series.hourly.step_hours.max(axis=0).tolist(),
        "raw": packed(coarse((series.raw - zero).T, 20)),
        "corrected": packed(coarse((series.value - zero).T, 20)),
    }


def stacks(project: Project) -> list[str]:
    """Returns the parameters whose cells are drawn."""
    return _offering(project, "cell", set(_CELL_FIELDS))


def _offering(project: Project, subject: str, fields: set[str]) -> list[str]:
    return [
        name
        for name, parameter in project.parameters.items()
        if parameter.processor.subject == subject and fields <= parameter.processor.fields.keys()
    ]


def cell_states(computation: Computation, name: str, hours: Hours) -> Piece:
    """Packs the drawn fields of one parameter, as cells × hours."""
    subjects = computation.subjects(name)
    fields = {key: computation.values(name, key, subjects, hours) for key in _CELL_FIELDS}
    fields["mw"] = np.where(fields["detected"] == 1, fields["mw"], np.nan)
    return vars(hours) | {k: packed(coarse(fields[k].T, bits)) for k, bits in _CELL_FIELDS.items()}


def drawn_fields(project: Project) -> list[Reference]:
    """Returns the fields that `station_states` and `cell_states` read."""
    levels = [Reference(name, "level") for name in graded_channels(project)]
    return levels + [Reference(name, key) for name in stacks(project) for key in _CELL_FIELDS]


def _words(texts: TextArray) -> Piece:
    numbers: dict[str, int] = {}
    codes = [numbers.setdefault(text, len(numbers)) for text in texts.tolist()]
    return {"words": list(numbers), "codes": packed(codes)}
