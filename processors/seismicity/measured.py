"""What the processors share that use only the events with a mechanism, a spectrum or a coda."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import HOUR_US
from zencho.core.sentences import Instant, Sentence
from zencho.observations.catalog import Catalog
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Basis
from zencho.processors.seismicity.latest import AgainstBackground
from zencho.processors.seismicity.sample import ChangePoints, EventValues, Sample
from zencho.processors.seismicity.selection import ANY_MAGNITUDE, MagnitudeOrAuto
from zencho.processors.seismicity.silence import Silence, first_event_us, source_silence


class Measured(AgainstBackground):
    """A parameter of values measured on events. It is also unknown once they stop coming."""

    subject_hours_at_once: ClassVar[int] = 1
    """A sample has one subject, since a station's values stop coming at times of its own."""
    what: ClassVar[Sentence]
    """What the values are called, as in "the last 20 mechanisms"."""

    mc: MagnitudeOrAuto = ANY_MAGNITUDE
    """The smallest magnitude that counts, or `auto`. By default all count, even without one."""

    @abstractmethod
    def measurements(self, inputs: Inputs, subject: str) -> tuple[EventValues, EventValues]:
        """Returns the subject's values, and all those whose coming shows that measuring goes on."""

    @abstractmethod
    def compare(
        self, values: FloatArray, earliest: IntArray, start: IntArray, stop: IntArray
    ) -> dict[str, FloatArray]:
        """Returns the fields but `n`, for full ranges `start:stop`. A background may be empty."""

    def candidates(self, inputs: Inputs, subject: str) -> EventValues:
        return self._selected(inputs, subject)[0]

    def after(self, points: ChangePoints, stop: IntArray) -> dict[str, FloatArray]:
        earliest, start = self.ranges(points, stop)
        fields = {name: np.full(len(stop), np.nan) for name in self.fields}
        if (full := stop - start >= self.events).any():
            ranges = earliest[full], start[full], stop[full]
            for name, values in self.compare(points.sample.events.values, *ranges).items():
                fields[name][full] = values
        return fields | {"n": (stop - start).astype(np.float64)}

    def unknown_hours(self, sample: Sample) -> BoolArray:
        _, lapses = self._selected(sample.inputs, *sample.subjects)
        return super().unknown_hours(sample) | lapses.at(sample.hours.times_us)

    def describe(self, sample: Sample) -> Basis:
        if outage := sample.outage():
            return sample.basis(outage)
        what, (_, lapses) = self.what, self._selected(sample.inputs, *sample.subjects)
        if (since_us := lapses.since(sample.hours.first * HOUR_US)) is not None:
            if since_us < first_event_us(sample.inputs):
                return sample.basis(Sentence("no {what} have come yet", what=what))
            since = Instant(since_us)
            return sample.basis(Sentence("no {what} have come since {time}", what=what, time=since))
        earliest, start, stop = self.range_at_one_hour(sample)
        count = self.events
        if stop < count:
            notes = [
                Sentence("too few {what}: {count} of {needed}", what=what, count=stop, needed=count)
            ]
        else:
            since = Instant(sample.events.time_us[start])
            note = Sentence(
                "the last {count} {what}, since {time}", count=count, what=what, time=since
            )
            notes = self.compared(note, start - earliest)
        if self.mc != ANY_MAGNITUDE:
            notes.append(Sentence("only events at {mc} or more count", mc=sample.threshold))
        return sample.basis(*notes, start=start, stop=stop)

    def _selected(self, inputs: Inputs, subject: str) -> tuple[EventValues, Silence]:
        """The subject's values of the wanted types, and when such values had stopped coming."""

        def select() -> tuple[EventValues, Silence]:
            events, every = self.measurements(inputs, subject)
            lapses = inputs.cached((every, "lapses"), lambda: source_silence(every.time_us, "auto"))
            return events[self.is_wanted_type(inputs.catalog.type[events.rows])], lapses

        return inputs.cached((self, subject), select)


class MeasuredInRegions(Measured):
    """A region's measured values. Values from anywhere show that the measuring goes on."""

    @abstractmethod
    def of_catalog(self, catalog: Catalog) -> EventValues:
        """Returns every event that has such values, in the order in which they start to count."""

    def measurements(self, inputs: Inputs, subject: str) -> tuple[EventValues, EventValues]:
        every = inputs.cached(("measured", self.name), lambda: self.of_catalog(inputs.catalog))
        return every[np.isin(every.rows, inputs.rows(subject))], every


def median_shift(
    values: FloatArray, earliest: IntArray, start: IntArray, stop: IntArray
) -> dict[str, FloatArray]:
    """`change` of the median of `start:stop` from that of `earliest:start`, in per cent, and `z`.

    z is Mann and Whitney's (1947): with U the pairs of n latest and m earlier values in which the
    latest is higher, ties counting half, z = (U − n m / 2) / √(n m (n + m + 1) / 12).
    """
    change, z = np.full((2, len(stop)), np.nan)
    for row in np.flatnonzero(earliest < start):
        before = np.sort(values[earliest[row] : start[row]])
        latest = np.sort(values[start[row] : stop[row]])
        n, m = len(latest), len(before)
        twice_u = (before.searchsorted(latest) + before.searchsorted(latest, "right")).sum()
        z[row] = (twice_u - n * m) / (n * m * (n + m + 1) / 3) ** 0.5
        # Both are sorted already, so their medians cost nothing.
        middle = latest[(n - 1) // 2] + latest[n // 2], before[(m - 1) // 2] + before[m // 2]
        change[row] = 100 * (middle[0] / middle[1] - 1)
    return {"change": change, "z": z}
