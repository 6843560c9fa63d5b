"""What only the observations show to be wrong with a project."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from zencho.core.arrays import IntArray
from zencho.core.errors import Problem
from zencho.core.hours import HOUR_US, Hours, format_hour, hour_at_or_after
from zencho.engine.assessing.observing import observed_hours
from zencho.engine.definition.parameters import Parameter, is_plugin
from zencho.engine.definition.project import Project
from zencho.observations.series.hourly import Series
from zencho.processors.checkpoints import Checkpoints
from zencho.processors.inputs import Inputs

_MARGIN_HOURS = 48


def uncounted(project: Project, inputs: Inputs) -> Iterator[Problem]:
    """Warns of a catalogue of which no event counts, since it would pass for a calm one."""
    counting = any(parameter.processor.counts_events for parameter in project.parameters.values())
    if not counting or not len(events := inputs.catalog):
        return
    sizes = events.magnitude[_held_rows(inputs)]
    if not len(sizes):
        yield Problem(
            f"no region holds any of the {len(events):,} events, so all of them look quiet. The "
            f"events lie round longitude {np.sort(events.longitude)[len(events) // 2]:.1f} and "
            f"latitude {np.median(events.latitude):.1f}. Check the regions' corners and depths.",
            project.document.find("regions").key_place,
        )
    elif np.isnan(sizes).all():
        yield Problem(
            "no event in the regions has a magnitude, so none counts and all of them look quiet. "
            "Add the magnitudes to the catalogue.",
            project.document.find("catalog").key_place,
        )


def _held_rows(inputs: Inputs) -> IntArray:
    return np.concatenate([inputs.rows(region) for region in inputs.regions.ids])


def looking_ahead(project: Project, inputs: Inputs, hours: Hours) -> Iterator[Problem]:
    """Warns of plug-ins that give a replay another value than a live run would have had.

    A few hours are tried, so this finds a leak and cannot prove that there is none.
    """
    suspects = [p for p in project.parameters.values() if is_plugin(p.processor)]
    for hour in _telling_hours(inputs, hours) if suspects else ():
        known = _known_at(inputs, hour)
        for parameter in list(suspects):
            if field := _differing_field(parameter, inputs, known, hour):
                suspects.remove(parameter)
                yield Problem(
                    f"a plug-in looks ahead: {parameter.name}.{field} at {format_hour(hour)} "
                    "changes when later hours are cut off, so its replays and scores cannot be "
                    "trusted. Have each hour's value rest only on what is timed up to it.",
                    parameter.place,
                )


def _telling_hours(inputs: Inputs, hours: Hours) -> list[int]:
    """Picks the quarters of the span, and the hour before the regions' largest event in it."""
    observed = observed_hours(inputs)
    if not (observed and (span := observed.overlap(hours))):
        return []
    tried = [span.first + len(span) * quarter // 4 for quarter in (1, 2, 3)]
    events, rows = inputs.catalog, _held_rows(inputs)
    time_us = events.time_us[rows]
    rows = rows[(time_us > span.first * HOUR_US) & (time_us <= span.last * HOUR_US)]
    if len(rows):
        largest = rows[np.nan_to_num(events.magnitude[rows], nan=-np.inf).argmax()]
        tried.append(hour_at_or_after(events.time_us[largest]) - 1)
    return tried


def _known_at(inputs: Inputs, hour: int) -> Inputs:
    def series() -> Series:
        span, ids = inputs.series.span, [channel.id for channel in inputs.channels]
        if not span or span.first > hour:
            return Series()
        past = Hours(span.first, hour)
        hourly = inputs.series.hourly(ids, past)
        return Series.from_hourly(
            ids, past, hourly.value, last=hourly.last, flags=hourly.flags, age=hourly.age
        )

    return replace(
        inputs,
        load_catalog=lambda: inputs.catalog[inputs.catalog.time_us <= hour * HOUR_US],
        load_series=series,
        checkpoints=Checkpoints(),
    )


def _differing_field(parameter: Parameter, whole: Inputs, known: Inputs, hour: int) -> str | None:
    around = Hours(hour - _MARGIN_HOURS, hour + _MARGIN_HOURS)
    try:
        replayed = parameter.compute(whole, parameter.subjects, around)
    except Exception:
        return None  # The assessment itself tells of a plug-in that fails.
    try:
        live = parameter.compute(known, parameter.subjects, Hours(hour, hour))
    except Exception:
        live = parameter.unknown(parameter.subjects, Hours(hour, hour))
    for field, values in live.items():
        if not np.allclose(values[0], replayed[field][_MARGIN_HOURS], atol=0, equal_nan=True):
            return field
    return None
