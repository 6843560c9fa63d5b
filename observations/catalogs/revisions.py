"""Within one source: which rows are the same event again, and which of them stands."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import BoolArray, IntArray
from zencho.core.hours import HOUR_US
from zencho.observations.catalog import NOT_EXISTING, Catalog
from zencho.observations.catalogs.batch import NEVER_UPDATED

FARTHEST_REVISION_US = HOUR_US
"""With no time of revision to vouch for it, an id this far from its namesake is a row number."""


@dataclass(frozen=True, eq=False)
class Revisions:
    superseded: BoolArray
    """The rows to drop."""
    revised: list[int]
    """The rows that stand in the place of an earlier one that differed."""
    namesakes: list[int]
    """The rows that stand although a different event has their id."""


def find_revisions(catalog: Catalog, updated_us: IntArray) -> Revisions:
    """Finds the rows that others with their id replace. The last updated, or last read, stands."""
    result = Revisions(np.zeros(len(catalog), bool), [], [])
    ids = catalog.id.tolist()
    if not any(ids):
        return result
    repeated = {name for name, count in Counter(ids).items() if count > 1 and name}
    groups = defaultdict(list)
    for row, name in enumerate(ids):
        if name in repeated:
            groups[name].append(row)
    origins, updates = catalog.origin_us.tolist(), updated_us.tolist()
    old, new = [], []
    for rows in groups.values():
        if all(updates[row] != NEVER_UPDATED for row in rows):
            versions = [sorted(rows, key=updates.__getitem__)]
        elif any(catalog.type[row] == NOT_EXISTING and not origins[row] for row in rows):
            versions = [rows]  # A withdrawal that gives nothing but the id.
        else:
            versions = _near_in_time(rows, origins)
        for *earlier, last in versions:
            old += earlier
            new += [last] * len(earlier)
        result.namesakes.extend(rows[-1] for rows in versions[1:])
    result.superseded[old] = True
    old_rows, new_rows = np.array(old, np.int64), np.array(new, np.int64)
    changed = _differ(catalog[old_rows], catalog[new_rows])
    result.revised.extend(np.unique(new_rows[changed]).tolist())
    return result


def find_repeats(catalog: Catalog, batch: IntArray) -> BoolArray:
    """Marks the rows without an id that an earlier `batch` holds too, value for value.

    Twins within one batch are two events, so the second of them repeats only a second.
    """
    repeats = np.zeros(len(catalog), bool)
    order = np.argsort(catalog.origin_us, kind="stable")
    tied = np.diff(catalog.origin_us[order]) == 0
    rows = np.sort(order[np.r_[False, tied] | np.r_[tied, False]]) if tied.any() else order[:0]
    rows = rows[catalog.id[rows] == ""]
    twins = catalog[rows]
    numbers = (twins.latitude, twins.longitude, twins.depth_km, twins.magnitude)
    columns = (twins.origin_us, twins.type, *np.nan_to_num(numbers, nan=np.inf))
    held: Counter[tuple[object, ...]] = Counter()
    here: Counter[tuple[object, ...]] = Counter()
    values = zip(*(column.tolist() for column in columns), strict=True)
    for row, number, event in zip(rows.tolist(), batch[rows].tolist(), values, strict=True):
        here[number, event] += 1
        repeats[row] = here[number, event] <= held[event]
        held[event] = max(held[event], here[number, event])
    return repeats


def _near_in_time(rows: list[int], origins: list[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for row in sorted(rows, key=origins.__getitem__):
        if not runs or origins[row] - origins[runs[-1][0]] > FARTHEST_REVISION_US:
            runs.append([])
        runs[-1].append(row)
    return [sorted(run) for run in runs]


def _differ(old: Catalog, new: Catalog) -> BoolArray:
    differ: BoolArray = (old.origin_us != new.origin_us) | (old.type != new.type)
    for name in ("latitude", "longitude", "depth_km", "magnitude"):
        differ |= ~np.isclose(getattr(old, name), getattr(new, name), 0, 1e-9, equal_nan=True)
    return differ
