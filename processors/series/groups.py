"""Simultaneous anomalies: k stations of a group pass its thresholds (Tsuyuki et al. 2017, §5.1)."""

from collections.abc import Mapping, Sequence

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.processors.series.thresholds import Group, in_force, table_for


def group_alarms(
    groups: Sequence[Group], stations: Mapping[str, str], fields: Mapping[str, FloatArray]
) -> FloatArray:
    """Hours × channels: whether each is one of enough stations that pass in one of its groups.

    `stations` gives each channel's station, in the order of the columns of `fields`. A channel
    that passes is unknown if the silent stations of its group could make up the number.
    """
    true = np.zeros(fields["change"].shape, np.bool_)
    unknown = np.isnan(fields["change"])
    for group in groups:
        members = {
            column: (station, _passes(group, channel, column, fields))
            for column, (channel, station) in enumerate(stations.items())
            if station in group.stations
        }
        by_station = [
            np.array([passes for home, passes in members.values() if home == station])
            for station in {station for station, _ in members.values()}
        ]
        surely = sum((passes == 1).any(axis=0) for passes in by_station) >= group.at_least
        perhaps = sum((passes != 0).any(axis=0) for passes in by_station) >= group.at_least
        for column, (_, passes) in members.items():
            true[:, column] |= (passes == 1) & surely
            unknown[:, column] |= (passes != 0) & perhaps
    return np.where(true, 1.0, np.where(unknown, np.nan, 0.0))


def _passes(
    group: Group, channel: str, column: int, fields: Mapping[str, FloatArray]
) -> FloatArray:
    change = fields["change"][:, column]
    table = table_for(group, group.by_channel.get(channel))
    if table is None:
        threshold = group.share * fields["threshold"][:, column]
        return np.where(np.isnan(threshold), np.nan, np.abs(change) >= threshold)
    level, _ = in_force(table[None], change[:, None], fields["stage"][:, [column]].astype(int))
    return np.minimum(level[:, 0], 1.0)
