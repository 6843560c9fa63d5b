"""What is the matter with the data at one hour. The limits are ours."""

from collections.abc import Sequence

import numpy as np

from zencho.core.hours import HOUR_US, format_hour
from zencho.engine.definition.project import Project
from zencho.engine.results.standings import Standing
from zencho.engine.store.store import Store
from zencho.engine.store.watch import coverage_peaks, save_coverage_peak
from zencho.observations.series.flags import Flag
from zencho.observations.series.hourly import Series
from zencho.processors.inputs import Inputs
from zencho.processors.seismicity.silence import source_silence

DATA_KINDS = ("late", "silent", "stuck", "unusable", "coverage")
LATE_STEPS = 2
SILENT_HOURS = 24
_CAUSES = {
    Flag.FILL: "they are fill values",
    Flag.NO_SENSOR: "the channel table has no sensor epoch for them",
    Flag.MAINTENANCE: "they are flagged",
}
Found = dict[str, dict[str, str]]


def data_faults(project: Project, inputs: Inputs, hour: int) -> Found:
    """Returns the messages, by kind and subject. An excluded channel has none."""
    found: Found = {kind: {} for kind in ("late", "silent", "stuck", "unusable")}
    sources, catalog, now_us = [*project.sources("events").items()], inputs.catalog, hour * HOUR_US
    # The located events come last. Reviewed ones may replace them all, and their job has an alarm.
    for number, (name, source) in enumerate(
        sources[:-1] if project.settings.waveforms else sources
    ):
        times = catalog.time_us[(catalog.source == number) & (catalog.time_us <= now_us)]
        if source_silence(times, source.silent_after).at(np.array([now_us]))[0]:
            since = f" since {format_hour(int(times[-1]) // HOUR_US)}" if len(times) else " yet"
            found["silent"][name] = f"The catalogue {name} has had no event{since}."
    excluded = {
        name for name, start_us, end_us in inputs.exclusions if start_us <= now_us <= end_us
    }
    for channel in inputs.channels:
        is_watched = channel.has_series and channel.id not in excluded
        if is_watched and (fault := _channel_fault(inputs.series, channel.id, hour)):
            found[fault[0]][channel.id] = f"{channel.id} {fault[1]}"
    return found


def _channel_fault(series: Series, name: str, hour: int) -> tuple[str, str] | None:
    """Returns the kind of a channel's alarm and the rest of its message, if it has one."""
    if name in series.refused:
        return "unusable", f"cannot be used: {series.refused[name].message}"
    if not (last := series.last_sample(name, hour)):
        return "silent", "has had no sample yet."
    last_hour, flags, step_hours = last
    if (overdue := hour - last_hour - LATE_STEPS * step_hours) > 0:
        kind = "silent" if overdue > SILENT_HOURS else "late"
        return kind, f"has had no sample since {format_hour(last_hour)}."
    if flags & Flag.STUCK:
        return "stuck", "is stuck on one value, so its samples do not count."
    if flags and hour - series.last_value_hour(name) > LATE_STEPS * step_hours:
        for flag, cause in _CAUSES.items():
            if flags & flag:
                return "unusable", f"gives samples that do not count: {cause}."
    return None


def lost_coverage(project: Project, store: Store, standings: Sequence[Standing]) -> dict[str, str]:
    """Finds the regions with no rule known, or at most half as many as at their best.

    Call it in a transaction: it keeps each region's best under these rules.
    """
    peaks, lost = coverage_peaks(store, project.version), {}
    for standing in standings:
        region, coverage = standing.region, standing.coverage
        if coverage is None:
            continue
        if coverage > (peak := peaks.get(region, 0)):
            save_coverage_peak(store, region, project.version, coverage)
        elif coverage <= peak / 2:
            before = f", where {peak:.0%} had." if peak else "."
            lost[region] = f"{coverage:.0%} of the rules of {region} have data{before}"
    return lost
