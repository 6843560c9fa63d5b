"""From samples, as recorded, to hourly values, a span at a time. The cuts change no result."""

from collections.abc import Callable, Sequence

import numpy as np

from zencho.core.arrays import Arrays, FloatArray, IntArray
from zencho.core.errors import Problem
from zencho.core.hours import HOUR_US, Hours, hour_at_or_after
from zencho.observations.channels import DAWN_US, DUSK_US
from zencho.observations.rows import OUT_OF_ORDER, Rows
from zencho.observations.series import cleaning
from zencho.observations.series.baselines import weighted_sum
from zencho.observations.series.channel_setup import ChannelSetup
from zencho.observations.series.flags import Flag
from zencho.observations.series.hourly import FIRST_HOUR, Record
from zencho.observations.series.samples import Stream, Trace
from zencho.observations.series.stuck import restore_detectors, save_detectors
from zencho.observations.series.tally import Tally

Mask = tuple[str, int, int]
"""A channel, and the first and last instant of the samples of it that do not count."""

_NO_ROW = Record.blank(np.array([FIRST_HOUR]))
"""A sum needs a row of each end, and one without a value or a flag counts for nothing."""


class Assembly:
    """All that it carries from one span to the next is `state`."""

    def __init__(self, setup: ChannelSetup, masks: Sequence[Mask]) -> None:
        self._setup, self._masks = setup, masks
        self._columns = columns = list(setup.columns.values())
        self.tally = Tally(list(setup.columns))
        self._detectors = {n: d for n, column in enumerate(columns) if (d := column.detector())}
        self._delay_us = np.array([column.delay_us for column in columns], np.int64)
        self.longest_delay_us = int(self._delay_us.max(initial=0))
        self.last_change_us = max((t for c in columns for t in c.changes_us), default=DAWN_US)
        self._refused_ids = [stream.id for stream in setup.refused]
        self._refused_seen = np.zeros(0, np.int64)
        # By stream. Whatever lies past the last that is used falls on a blank.
        size = max(setup.units, default=0) + 2
        self._column_of = np.full(size, -1, np.int16 if len(columns) < 2**15 else np.int32)
        self._scale, self._offset, self._shift_mm = np.zeros((3, size))
        for number, column in enumerate(columns):
            for stream in column.streams:
                unit = setup.units[stream.id][0]
                self._column_of[stream.id], self._shift_mm[stream.id] = (
                    number,
                    column.shift_mm(stream),
                )
                self._scale[stream.id], self._offset[stream.id] = unit.scale, unit.offset

    @property
    def state(self) -> Arrays:
        state = save_detectors(self._detectors) | self.tally.state
        return state | {"refused": self._refused_seen}

    def resume(self, state: Arrays) -> None:
        """Goes on from an earlier `state`, whose columns are the first of today's."""
        restore_detectors(self._detectors, state)
        self.tally.resume(state)
        self._refused_seen = state["refused"]

    @property
    def refused(self) -> dict[Stream, Problem]:
        """The streams that have samples which cannot be used, with the reasons."""
        return {s: why for s, why in self._setup.refused.items() if s.id in self._refused_seen}

    @property
    def dead_sensors(self) -> list[Problem]:
        judged = {column.channel.id for column in self._columns if column.is_judged}
        return [
            Problem(
                f"{name} has never changed, so its sensor may be dead. "
                "To leave such samples out, give its source a stuck_after, such as 12h."
            )
            for name in self.tally.unchanging()
            if name in judged
        ]

    def records(
        self, rows: Rows | None, hours: Hours, rank: Callable[[Rows], IntArray]
    ) -> dict[str, Record]:
        """Returns the hourly values of the next span, by channel.

        `rows` are archived samples that include all which count in these hours. Of several for one
        instant the last stands, by `rank` and then by `serial`.
        """
        sampled = self._sampled(rows, hours, rank) if rows else {}
        records = {}
        for number, column in enumerate(self._columns):
            record = sampled.get(number, _NO_ROW)
            if column.streams and column.changes_us:
                record = cleaning.with_sensor_changes(record, column.changes_us)
            if column.streams:
                records[column.channel.id] = record
        self._mask(records)
        lines = {
            line: weighted_sum([records[end] for end in weights], [*weights.values()])
            for line, weights in self._setup.baselines.items()
        }
        self._mask(lines)
        return records | lines

    def _sampled(
        self, rows: Rows, hours: Hours, rank: Callable[[Rows], IntArray]
    ) -> dict[int, Record]:
        rows, column = self._in_order(rows, hours, rank)
        if not rows:
            return {}
        self.tally.count("samples", column)
        self.tally.count("unsorted", column[rows["flags"] >= OUT_OF_ORDER])
        flags = rows["flags"] & np.uint8(OUT_OF_ORDER - 1)
        trace = Trace(rows["time"] + self._delay_us[column], self._converted(rows, column), flags)
        trace, column, repeats, conflicts = cleaning.drop_repeats(trace, column)
        self.tally.count("duplicates", repeats)
        self.tally.count("conflicts", conflicts)
        runs = cleaning.runs(column)
        for number, run in runs:
            first, *others = self._columns[number].epochs
            if others or (first.gain, first.start_us, first.end_us) != (1, DAWN_US, DUSK_US):
                cleaning.calibrate(trace[run], self._columns[number].delayed_epochs)
        usable = trace.usable
        for number, run in runs:
            if detector := self._detectors.get(number):
                rain = self._columns[number].is_rain
                cleaning.flag_stuck(trace[run], usable[run], detector, rain=rain)
            if changes_us := self._columns[number].changes_us:
                cleaning.blank_old_sensors(trace[run], changes_us)
        self.tally.add_samples(trace, column)
        records = cleaning.hourly_records(
            trace, column, np.array([c.is_rain for c in self._columns])
        )
        self.tally.add_records(records)
        return records

    def _in_order(
        self, rows: Rows, hours: Hours, rank: Callable[[Rows], IntArray]
    ) -> tuple[Rows, IntArray]:
        """Returns the rows that count in these hours, by column and time, and their columns."""
        if self._refused_ids:
            refused = np.intersect1d(self._refused_ids, rows["stream"])
            self._refused_seen = np.union1d(self._refused_seen, refused)
        column = self._column_of[np.minimum(rows["stream"], len(self._column_of) - 1)]
        time_us = rows["time"] + self._delay_us[column]
        first_us, last_us = max((hours.first - 1) * HOUR_US, DAWN_US), hours.last * HOUR_US
        order = np.flatnonzero((column >= 0) & (time_us > first_us) & (time_us <= last_us))
        order = order[np.argsort(column[order], kind="stable")]
        if ((np.diff(time_us[order]) <= 0) & (np.diff(column[order]) == 0)).any():
            keys = rows["serial"], rank(rows), time_us, column
            order = order[np.lexsort([key[order] for key in keys])]
        needed = Rows({name: rows[name] for name in ("time", "stream", "value", "flags")})
        return needed.where(order), column[order].astype(np.int64)

    def _converted(self, rows: Rows, column: IntArray) -> FloatArray:
        """Returns the values in their kinds' units, and displacements from one origin."""
        stream, recorded = rows["stream"], rows["value"]
        value = recorded * self._scale[stream] + self._offset[stream]
        for number, run in cleaning.runs(column):
            setup = self._columns[number]
            for fed in setup.streams if len(setup.epochs) > 1 else ():
                units = self._setup.units[fed.id]
                for epoch, unit in zip(setup.epochs[1:], units[1:], strict=False):
                    later = (stream[run] == fed.id) & (rows["time"][run] >= epoch.start_us)
                    value[run][later] = recorded[run][later] * unit.scale + unit.offset
            if any(fed.description.origin for fed in setup.streams):
                value[run] = value[run] + self._shift_mm[stream[run]] - setup.zero_mm
        return np.asarray(value)

    def _mask(self, records: dict[str, Record]) -> None:
        """Blanks the hours that a mask touches, as if their file had flagged them."""
        for name, *span_us in self._masks:
            if record := records.get(name):
                delay_us = self._setup.columns[name].delay_us
                first, last = (hour_at_or_after(end_us + delay_us) for end_us in span_us)
                hidden = (
                    (record.hours >= first) & (record.hours <= last) & np.isfinite(record.value)
                )
                value, latest = np.where(hidden, np.nan, [record.value, record.last])
                flags = record.flags | np.uint8(Flag.MAINTENANCE) * hidden
                records[name] = Record(record.hours, value, latest, flags, record.age)
