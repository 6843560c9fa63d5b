"""Slow slip on a plate boundary, from the whole network stacked for each of its cells."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours, format_hour
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Basis, Field, Processor, Subject
from zencho.processors.slow_slip.episodes import Episode
from zencho.processors.slow_slip.response import Response
from zencho.processors.slow_slip.stack_options import StackOptions

if TYPE_CHECKING:
    from zencho.processors.slow_slip.scan import Scan


class Stack(StackOptions, Processor):
    """Adds up strain, tilt and GNSS changes as slip on each cell would make them.

    After Miyaoka and Yokota (2012) and Tsuyuki et al. (2017). The `covariance` weights, their test
    for a detection, and the episodes are ours.
    """

    name: ClassVar[str] = "stack"
    subject: ClassVar[Subject] = "cell"
    fields: ClassVar[Mapping[str, Field]] = {
        "z": Field("The stack's detrended change over the lag ÷ its noise"),
        "fit": Field("R² of the observed changes against the predicted ones, through the origin"),
        "mw": Field(
            "The slip within the lag, if it is all on this cell; unknown if backward", "Mw"
        ),
        "limit_mw": Field("The slip within the lag at which z would be 3", "Mw"),
        "detected": Field("Slip here explains the network's changes", condition=True),
        "centre": Field("Of the cells that detect one slip, this is the likeliest", condition=True),
        "episode_mw": Field("Where detected: all the slip of the episode so far", "Mw"),
        "duration": Field("Where detected: the time since the episode was first detected", "h"),
        "growth": Field("Where detected for two lags: this lag's moment ÷ that of the lag before"),
        "depth": Field("The depth of the cell's centre", "km"),
    }

    def subjects(self, inputs: Inputs) -> tuple[str, ...]:
        Response(self.network(inputs), inputs.channels)  # refuses what it cannot model
        return self.plate_cells(inputs).ids

    def positions(self, inputs: Inputs) -> FloatArray:
        cells = self.plate_cells(inputs)
        return np.column_stack([cells.longitude, cells.latitude, cells.depth_km])

    def compute(
        self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours
    ) -> Mapping[str, FloatArray]:
        cells = self.plate_cells(inputs)
        shape = (len(hours), len(cells))
        runs = (scan.run(hours) for scan in self.scans(inputs))
        fields = next(runs, None) or {name: np.full(shape, np.nan) for name in self.fields}
        for other in runs:
            fields = _better(fields, other)
        fields["depth"] = np.broadcast_to(cells.depth_km, shape)
        column_of = {name: column for column, name in enumerate(cells.ids)}
        columns = [column_of[name] for name in subjects]
        return {name: fields.pop(name)[:, columns] for name in self.fields}

    def episodes(self, inputs: Inputs, hours: Hours) -> list[Episode]:
        """Those detected within these hours, from their start, in order. Each lag has its own."""
        found: list[Episode] = []
        for scan in self.scans(inputs):
            scan.run(hours)
            found += [each for each in scan.episodes.values() if each.end >= hours.first]
        return sorted(found, key=lambda episode: episode.start)

    def scans(self, inputs: Inputs) -> "list[Scan]":
        """One for each lag, shortest first; none if the project has no channel to stack."""
        if not (channels := self.network(inputs)):
            return []
        from zencho.processors.slow_slip.scan import Scan
        from zencho.processors.slow_slip.templates import Templates

        def predict() -> Templates:
            sizes = [self.squares(inputs, size) for size in self.size_km]
            return Templates.of(sizes, channels, inputs.channels, self.rigidity)

        templates = inputs.cached(("templates", self), predict)
        return [Scan(self, inputs, templates, lag) for lag in sorted(set(self.lag))]

    def basis(self, inputs: Inputs, subject: str, hour: int) -> Basis:
        def describe() -> str:
            notes = [self._note(inputs, scan, hour) for scan in self.scans(inputs)]
            return " ".join(notes) or f"The project has no channel of {', '.join(self.kind)}."

        return Basis(inputs.cached(("stack basis", self, hour), describe))

    def _note(self, inputs: Inputs, scan: "Scan", hour: int) -> str:
        scan.run(Hours(hour, hour))
        channels = self.network(inputs)
        if scan.last is None:
            return (
                f"No channel has both a change over the {scan.lag} h to {format_hour(hour)} and "
                "enough corrected values in the noise span."
            )
        reading, count = scan.last.reading, scan.last.stacked.sum()
        note = (
            f"{count} of {len(channels)} channels are stacked over {scan.lag} h; a detection needs "
            f"z of {reading.threshold:.1f}, and changes that fit the cell."
        )
        if not reading.can_detect:
            note += " They are all of one station, which alone cannot tell slip from its own fault."
        if strays := ", ".join(channels[column].id for column in reading.strays):
            note += f" Left out for moving alone: {strays}."
        return note


def _better(one: dict[str, FloatArray], other: dict[str, FloatArray]) -> dict[str, FloatArray]:
    """Of two lags, the one that detects, else the one with the higher z; and the lower limit."""

    def rank(fields: dict[str, FloatArray]) -> FloatArray:
        # A slip that is out of sight outranks a quiet lag, so that silence does not clear it.
        seen = np.nan_to_num(fields["detected"] + fields["centre"], nan=0.5)
        return np.nan_to_num(1e9 * seen + fields["z"], nan=-np.inf)

    wins = rank(other) > rank(one)
    merged = {name: np.where(wins, other[name], one[name]) for name in one}
    merged["limit_mw"] = np.fmin(one["limit_mw"], other["limit_mw"])
    return merged
