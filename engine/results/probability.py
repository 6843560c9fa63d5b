"""From an index to a probability: its measured gain, on the region's base rate."""

import math
from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from zencho.core.hours import Hours, hour_count
from zencho.engine.definition.project import Project
from zencho.engine.definition.scoring_options import ProbabilityTable
from zencho.engine.results.gain import TAIL, gain_interval
from zencho.engine.results.history import History, Steps
from zencho.engine.results.tracks import Track
from zencho.engine.store.store import Store

# A region that had no target is not safe from one.
_TARGETS_CREDITED = 0.5


@dataclass(frozen=True)
class Probability:
    """The probability that a target follows within the table's `within`."""

    value: float
    interval: tuple[float, float]
    base_rate: float
    """The probability in this region, whatever the index."""
    gain: float
    index: float
    index_range: tuple[float | None, float | None]
    """The values that the table's row takes: from the first, to below the second."""
    in_fit: bool
    """Whether the table has seen what followed this hour."""
    table: ProbabilityTable


def summed_index(
    history: History, indices: tuple[str, ...], regions: tuple[str, ...], hours: Hours
) -> Steps:
    """The sum of these indices. It is unknown where one of them is and nothing fires."""
    tracks = [history.read(Track.INDEX.of(name), regions, hours) for name in indices]
    column = np.concatenate([track.column for track in tracks])
    hour = np.concatenate([track.hour for track in tracks])
    aligned = [track.cut_at(column, hour) for track in tracks]
    values = np.array([track.value for track in aligned])
    total = np.nansum(values, axis=0).round(9)
    return aligned[0].having(np.where(np.isnan(values).any(axis=0) & (total <= 0), np.nan, total))


def probabilities(
    project: Project, history: History, regions: tuple[str, ...], hour: int
) -> dict[str, Probability]:
    """Returns each region's probability, if known, and if the table is for this hour's rules."""
    table = project.settings.probability
    if table is None or table.rule_base != project.version:
        return {}
    past, is_stored = history.past, hour <= (history.stored_until or hour - 1)
    if isinstance(past, Store) and is_stored:
        versions = [made.rule_base for made in past.assessments(Hours(hour, hour))]
        if versions != [project.version]:
            return {}
    values = summed_index(history, table.indices, regions, Hours(hour, hour)).value.tolist()
    return {
        region: look_up(table, region, value, hour)
        for region, value in zip(regions, values, strict=True)
        if region in table.regions and not math.isnan(value)
    }


def look_up(table: ProbabilityTable, region: str, index: float, hour: int) -> Probability:
    """1 − exp(−gain × the targets that the region usually has in `within`).

    Each region is credited with half a target, and all are scaled back to the number seen. The
    relative errors of the gain and of that rate (the exact Poisson interval) add in quadrature.
    """
    from scipy.special import gammaincinv

    edges = [row.index for row in table.rows[1:]]
    place = bisect_right(edges, index)
    row, ends = table.rows[place], [None, *edges, None]
    seen, here = sum(table.regions.values()), table.regions[region]
    count = here + _TARGETS_CREDITED
    scale = seen / (seen + _TARGETS_CREDITED * len(table.regions))
    usual = count * scale * hour_count(table.within) / len(table.hours)
    gain = row.hits / row.expected
    low, high = gain_interval(row.hits, row.expected, table.targets)
    fewer = float(gammaincinv(here, TAIL)) / count if here else 0
    more = float(gammaincinv(here + 1, 1 - TAIL)) / count
    low = gain / _together(low / gain, fewer) if low and fewer else 0
    high = gain * _together(high / gain, more) if gain else high * more
    value, least, most, base = (-math.expm1(-factor * usual) for factor in (gain, low, high, 1))
    taken, in_fit = (ends[place], ends[place + 1]), hour <= table.hours.last
    return Probability(value, (least, most), base, gain, index, taken, in_fit, table)


def _together(first: float, second: float) -> float:
    """Combines two independent factors of error: their logarithms add in quadrature."""
    return math.exp(math.hypot(math.log(first), math.log(second)))
