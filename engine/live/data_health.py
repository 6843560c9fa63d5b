"""What is the matter with the data at one hour. The limits are ours."""

from collections.abc import Sequence

import numpy as np

from zencho.core.hours import HOUR_US, format_hour
from zencho.engine.definition.project import Project
from zencho.engine.live.decisions import Exclusion
from zencho.engine.live.intake import source_names
from zencho.engine.results.standings import Standing
from zencho.engine.store.store import Store
from zencho.observations.archive.series import ArchivedSeries
from zencho.observations.series.flags import Flag
from zencho.processors.inputs import Inputs
from zencho.processors.seismicity.silence import source_silence

DATA_KINDS = ("late", "silent", "stuck", "unusable", "coverage")
LATE_STEPS = 2
SILENT_HOURS = 24
Found = dict[str, dict[str, str]]


def data_faults(
    project: Project, inputs: Inputs, exclusions: Sequence[Exclusion], hour: int
) -> Found:
    """The messages, by kind and subject. A person who excludes a channel knows of its fault."""
    found: Found = {kind: {} for kind in ("late", "silent", "stuck", "unusable")}
    sources, catalog, now_us = project.settings.catalog, inputs.catalog, hour * HOUR_US
    # The located events come last. Reviewed ones may replace them all, and their job has an alarm.
    sources = sources[:-1] if project.settings.waveforms else sources
    for number, (name, source) in enumerate(
        zip(source_names(project, sources), sources, strict=True)
    ):
        times = catalog.time_us[(catalog.source == number) & (catalog.time_us <= now_us)]
        if source_silence(times, source.silent_after).at(np.array([now_us]))[0]:
            since = f" since {format_hour(int(times[-1]) // HOUR_US)}" if len(times) else " yet"
            found["silent"][name] = f"The catalogue {name} has had no event{since}."
    series = inputs.series
    assert isinstance(series, ArchivedSeries)
    excluded = {
        one.channel
        for one in exclusions
        if one.start_us <= now_us and (one.end_us is None or now_us <= one.end_us)
    }
    excluded |= {channel.id for channel in inputs.channels if not channel.has_series}
    for name, last in series.last_samples(hour).items():
        if name in excluded:
            continue
        if name in series.refused:
            found["unusable"][name] = f"{name} cannot be used: {series.refused[name].message}"
        elif last is None:
            found["silent"][name] = f"{name} has had no sample yet."
        elif (overdue := hour - last.hour - LATE_STEPS * last.step_hours) > 0:
            kind = "silent" if overdue > SILENT_HOURS else "late"
            found[kind][name] = f"{name} has had no sample since {format_hour(last.hour)}."
        elif last.flags & Flag.STUCK:
            found["stuck"][name] = f"{name} is stuck on one value, so its samples do not count."
        elif (cause := _cause(series, name, hour, last.flags, last.step_hours)) is not None:
            found["unusable"][name] = f"{name} gives samples that do not count: {cause}."
    return found


def _cause(series: ArchivedSeries, name: str, hour: int, flags: int, step_hours: int) -> str | None:
    """Why a channel that still reports has had no value for as long as would make it late."""
    if not flags or hour - series.last_value_hour(name) <= LATE_STEPS * step_hours:
        return None
    causes = {
        Flag.FILL: "they are fill values",
        Flag.NO_SENSOR: "the channel table has no sensor epoch for them",
        Flag.MAINTENANCE: "they are flagged",
    }
    return next((text for flag, text in causes.items() if flags & flag), None)


def lost_coverage(project: Project, store: Store, standings: Sequence[Standing]) -> dict[str, str]:
    """The regions with no rule known, or at most half as many as at their best under these rules.

    Call it in a transaction: it keeps each region's best.
    """
    query = "SELECT region, coverage FROM coverage_peaks WHERE rule_base = ?"
    peaks, lost = dict(store.connection.execute(query, (project.version,))), {}
    for one in standings:
        if one.coverage is None:
            continue
        if one.coverage > (peak := peaks.get(one.region, 0)):
            row = one.region, project.version, one.coverage
            store.connection.execute("REPLACE INTO coverage_peaks VALUES (?, ?, ?)", row)
        elif one.coverage <= peak / 2:
            lost[one.region] = f"{one.coverage:.0%} of the rules of {one.region} have data" + (
                f", where {peak:.0%} had." if peak else "."
            )
    return lost
