"""Every piece of the page's data, by name: `tracks_462`, `why_3_473360` and so on.

The numbers are positions in the project's lists, blocks and hours, so that no user's text is ever
part of a file's name or of a URL.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TypeVar

import numpy as np

from zencho.core.arrays import TextArray
from zencho.core.hours import HOUR_US, SECOND_US, Hours
from zencho.core.wording import Clock
from zencho.engine.assessing.computation import Computation
from zencho.engine.assessing.rule_state import State
from zencho.engine.assessing.statechart import Latch
from zencho.engine.definition.project import Project
from zencho.engine.explanation.parts import Clause
from zencho.engine.explanation.verdict import Explainer, LevelVerdict, RuleVerdict, Step
from zencho.engine.language.syntax import Reference
from zencho.engine.results.findings import Findings
from zencho.engine.results.tracks import Track
from zencho.observations.catalog import EARTHQUAKE, NOT_EXISTING
from zencho.observations.channels import Channel
from zencho.observations.series.hourly import STANDING_HOURS, standing
from zencho.processors.series.rain import accumulated_rain
from zencho.reports.explanation import clause_lines, measured
from zencho.reports.i18n.language import Language
from zencho.reports.map import outline
from zencho.reports.map.former import shown_regions
from zencho.reports.map.layers import read_layers
from zencho.reports.map.outline import CELL_FIELDS, graded_channels
from zencho.reports.map.packing import LONGEST_TRAIL_HOURS, Piece, block_hours, coarse, packed
from zencho.reports.map.quantities import list_quantities, region_values
from zencho.reports.records import during

UNOBSERVED = ("project", "history", "land", "solids", "layers", "tracks")
"""The kinds that are made without reading any observation, and so are quick."""
_Item = TypeVar("_Item")
_RAIN_HOURS = 24


class NoSuchPieceError(Exception):
    pass


def make_piece(
    findings: Findings, name: str, reports: Path, shared: Computation | None = None
) -> Piece:
    """Makes the piece of this name, or raises `NoSuchPieceError`.

    `reports` is the folder to which the page's links lead. Pieces may share a computation.
    """
    if not re.fullmatch(r"[a-z]+(_-?\d{1,8}){0,3}", name, re.ASCII):
        raise NoSuchPieceError(name)
    kind, *numbers = name.split("_")
    project, hours, computation = findings.project, findings.hours, shared or findings.computation()
    # What is plotted starts earlier than the history, so that a new store has plots too.
    plotted = hours.back(LONGEST_TRAIL_HOURS)

    def block(number: int, within: Hours = plotted) -> Hours:
        if not (span := block_hours(number, within)):
            raise NoSuchPieceError(name)
        return span

    def pick(items: Sequence[_Item], position: int) -> _Item:
        if not 0 <= position < len(items):
            raise NoSuchPieceError(name)
        return items[position]

    def values(place: int, number: int, unread: int | None = None) -> Piece:
        every, region = list_quantities(project), pick(project.regions.ids, place)
        read = [quantity for quantity in every if quantity.read]
        wanted = read if unread is None else [pick(every, unread)]
        return region_values(findings, computation, wanted, (region,), block(number))[0]

    def series(station: int, number: int) -> Piece:
        channels = pick(list(outline.stations(project).values()), station)
        return _station_series(findings, channels, block(number))

    def cells(stack: int, number: int) -> Piece:
        parameter = pick(outline.stacks(project), stack)
        return _cell_states(computation, parameter, block(number, hours))

    def reasons(place: int, hour: int) -> Piece:
        if hour not in hours:
            raise NoSuchPieceError(name)
        return why(findings, pick(shown_regions(findings).ids, place), hour, whole=True)

    makers: dict[tuple[str, int], Callable[..., Piece]] = {
        ("project", 0): lambda: outline.project_outline(findings),
        ("history", 0): lambda: outline.history_outline(findings),
        ("land", 0): lambda: outline.land(findings),
        ("solids", 0): lambda: outline.solids(findings),
        ("layers", 0): lambda: read_layers(project, reports),
        ("tracks", 1): lambda n: _tracks(findings, block(n)),
        ("events", 1): lambda n: _events(findings, block(n)),
        ("stations", 1): lambda n: _station_states(findings, computation, block(n, hours)),
        ("series", 2): series,
        ("cells", 2): cells,
        ("values", 2): values,
        ("field", 3): values,
        ("why", 2): reasons,
    }
    if (kind, len(numbers)) not in makers:
        raise NoSuchPieceError(name)
    return makers[kind, len(numbers)](*map(int, numbers))


def _tracks(findings: Findings, hours: Hours) -> Piece:
    """Packs each rule's states and then each index, region by region, as its changes."""
    rulebase, regions = findings.project.rulebase, shown_regions(findings).ids
    names = [Track.RULE.of(name) for name in rulebase.rules]
    names += [Track.INDEX.of(name) for name in rulebase.indices]
    steps = [findings.history.read(name, regions, hours) for name in names]
    rows = np.concatenate([np.empty(0), *(track.hour - hours.first for track in steps)])
    return vars(hours) | {
        "starts": packed(np.append(np.flatnonzero(rows == 0), len(rows))),
        "rows": packed(rows),
        "values": packed(np.concatenate([np.empty(0), *(track.value for track in steps)])),
    }


def _events(findings: Findings, hours: Hours) -> Piece:
    """Packs the events that one of these hours is the first to see."""
    quakes = during(findings.inputs.catalog, (hours.first - 1) * HOUR_US, hours.last * HOUR_US)
    quakes = quakes[np.asarray(quakes.type != NOT_EXISTING)]
    frame = outline.Frame.of(findings.project)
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


def _station_states(findings: Findings, computation: Computation, hours: Hours) -> Piece:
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
    stations = outline.stations(project).values()
    groups = [[column_of[channel.id] for channel in station] for station in stations]
    return vars(hours) | {
        "level": packed([np.fmax.reduce(level[:, group], axis=1) for group in groups]),
        "health": packed([reporting[:, group].mean(axis=1) for group in groups]),
        "rain": packed([np.fmax.reduce(rain[:, group], axis=1).round(1) for group in groups]),
    }


def _station_series(findings: Findings, channels: list[Channel], hours: Hours) -> Piece:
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


def _cell_states(computation: Computation, name: str, hours: Hours) -> Piece:
    """Packs the drawn fields of one parameter, as cells × hours."""
    subjects = computation.subjects(name)
    fields = {key: computation.values(name, key, subjects, hours) for key in CELL_FIELDS}
    fields["mw"] = np.where(fields["detected"] == 1, fields["mw"], np.nan)
    return vars(hours) | {k: packed(coarse(fields[k].T, bits)) for k, bits in CELL_FIELDS.items()}


def drawn_fields(project: Project) -> list[Reference]:
    """Returns the fields that the pieces of stations and of cells read."""
    levels = [Reference(name, "level") for name in graded_channels(project)]
    stacks = outline.stacks(project)
    return levels + [Reference(name, key) for name in stacks for key in CELL_FIELDS]


def _words(texts: TextArray) -> Piece:
    numbers: dict[str, int] = {}
    codes = [numbers.setdefault(text, len(numbers)) for text in texts.tolist()]
    return {"words": list(numbers), "codes": packed(codes)}


def why(findings: Findings, region: str, hour: int, *, whole: bool) -> Piece:
    """Words the levels and the firing rules. `whole` adds the other rules, and the steps."""
    explainer = Explainer(findings, hour)
    project = explainer.findings.project
    _, clock = Language(project.settings.language), Clock(project.display_zone)

    def worded(value: str) -> str:
        amount, space, unit = value.partition(" ")
        return _.word(amount) + space + _.word(unit)

    def part(label: str, clause: Clause | None) -> list[Piece]:
        lines = [
            asdict(line) | {"value": worded(line.value), "note": _.note(line.note, clock)}
            for line in (clause_lines(clause, clock) if clause else ())
        ]
        return [{"label": label, "lines": lines}] if lines else []

    def rule(verdict: RuleVerdict) -> Piece:
        name, parts = verdict.rule.id, part("when", verdict.when) + part("unless", verdict.unless)
        if met := verdict.last_met:
            parts = part(_("Last met at {time}", time=clock.hour(met.hour)), met) + parts
        return {"id": name, "title": _.rule(verdict.rule), "state": state(name), "parts": parts}

    def level(verdict: LevelVerdict) -> Piece:
        name, parts, released = _.level(verdict.level.name), part("when", verdict.when), None
        if not verdict.when.value:
            parts += part("release", verdict.release)
            released = {"done": verdict.released_for, "hold": verdict.level.hold_hours}
        return {"name": name, "parts": parts, "released": released}

    def step(change: Step, *, up: bool) -> Piece:
        needs = [
            {
                "text": need.text(region),
                "now": worded(measured(need.clause)),
                "wanted": _.number(need.wanted),
            }
            for need in change.way.needs
        ]
        titles = [_.rule(project.rulebase.rules[name]) for name in change.rules]
        return {"up": up, "level": _.level(change.level), "rules": titles, "needs": needs}

    def state(name: str) -> int:
        return int(np.nan_to_num(findings.history.at(Track.RULE.of(name), (region,), hour)[0]))

    remarks = [_.note(remark, clock) for remark in findings.remarks(Hours(hour, hour))]
    if region not in project.regions:
        rules, levels, steps = [], [], []
    elif whole:
        verdict = explainer.verdict(region)
        rules, levels = list(verdict.rules.values()), list(verdict.levels)
        steps = [step(way, up=way is verdict.up) for way in (verdict.up, verdict.down) if way]
    else:
        firing = [name for name in project.rulebase.rules if state(name) & State.FIRING]
        rules = [explainer.rule(name, region) for name in firing]
        levels, steps = [explainer.level(rung, region) for rung in project.rulebase.levels], []
    raised = [level(verdict) for verdict in reversed(levels) if verdict.latch != Latch.CLEAR]
    reasons = {"rules": list(map(rule, rules)), "levels": raised, "steps": steps}
    return {"hour": hour, "remarks": remarks, **reasons}
