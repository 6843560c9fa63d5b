"""Slow slip on a plate boundary, from the whole network stacked for each of its cells."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.hours import HOUR_US, Hours
from zencho.core.sentences import Instant, Paragraph, Sentence
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Basis, Field, Processor, Subject
from zencho.processors.offers import Plate
from zencho.processors.slow_slip.episodes import REACH_KM, Episode
from zencho.processors.slow_slip.response import Response
from zencho.processors.slow_slip.stack_options import CellGrid, StackOptions
from zencho.regions.cells import Cells
from zencho.regions.coordinates import distance_km

if TYPE_CHECKING:
    from zencho.processors.slow_slip.scan import Scan


@dataclass(frozen=True, eq=False)
class Slip:
    """An episode for a report, with what it takes to find its source."""

    stack: "Stack"
    episode: Episode
    cells: Cells

    @property
    def importance(self) -> float:
        """Counts length as well as size, since an hour or two of noise can have a large Mw."""
        return float(len(self.episode.hours) / self.episode.lag_hours * 10 ** self.episode.mw[-1])

    @property
    def hours(self) -> Hours:
        """The span of its changes, which begins a lag before its first detection."""
        return Hours(self.episode.start - self.episode.lag_hours, self.episode.end)

    def cells_within(self, km: float) -> BoolArray:
        """Marks the cells that lie within this distance of its track."""
        x, y, track = self.cells.longitude, self.cells.latitude, np.unique(self.episode.cells)
        apart_km = distance_km(x[:, None], y[:, None], x[track], y[track])
        return np.asarray((apart_km <= km).any(axis=1))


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

    def report_sections(
        self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours
    ) -> list[Slip]:
        """Returns the episodes whose track passes through one of these cells, or next to one."""
        cells = self.plate_cells(inputs)
        slips = [Slip(self, episode, cells) for episode in self.episodes(inputs, hours)]
        held = np.isin(cells.ids, subjects)
        return [slip for slip in slips if slip.cells_within(REACH_KM / 2)[held].any()]

    def map_surfaces(self, inputs: Inputs) -> list[Plate]:
        if not isinstance(self.cells, CellGrid):
            return []
        surface = self.cells.load_surface(inputs.folder)
        return [(surface.bounds, surface.interpolate)]

    def episodes(self, inputs: Inputs, hours: Hours) -> list[Episode]:
        """Returns the episodes of every lag that these hours detect, each from its start."""
        episodes: list[Episode] = []
        for scan in self.scans(inputs):
            scan.run(hours)
            episodes += [slip for slip in scan.episodes.values() if slip.end >= hours.first]
        return sorted(episodes, key=lambda episode: episode.start)

    def scans(self, inputs: Inputs) -> "list[Scan]":
        """Returns a scan for each lag, shortest first; none if there is no channel to stack."""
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
            notes = Paragraph(self._note(inputs, scan, hour) for scan in self.scans(inputs))
            kinds = ", ".join(self.kind)
            return notes or Sentence("The project has no channel of {kinds}.", kinds=kinds)

        return Basis(inputs.cached(("stack basis", self, hour), describe))

    def _note(self, inputs: Inputs, scan: "Scan", hour: int) -> str:
        scan.run(Hours(hour, hour))
        channels = self.network(inputs)
        if scan.last is None:
            return Sentence(
                "No channel has both a change over the {hours} h to {time} and enough corrected "
                "values in the noise span.",
                hours=scan.lag,
                time=Instant(hour * HOUR_US),
            )
        reading = scan.last.reading
        stacked = Sentence(
            "{count} of {total} channels are stacked over {hours} h; a detection needs z of "
            "{z:.1f}, and changes that fit the cell.",
            count=scan.last.stacked.sum(),
            total=len(channels),
            hours=scan.lag,
            z=reading.threshold,
        )
        alone = Sentence(
            "They are all of one station, which alone cannot tell slip from its own fault."
        )
        notes = [stacked] if reading.can_detect else [stacked, alone]
        if strays := ", ".join(channels[column].id for column in reading.strays):
            notes.append(Sentence("Left out for moving alone: {channels}.", channels=strays))
        return Paragraph(notes)


def _better(best: dict[str, FloatArray], other: dict[str, FloatArray]) -> dict[str, FloatArray]:
    """Merges two lags: the one that detects, else that with the higher z; and the lower limit."""

    def rank(fields: dict[str, FloatArray]) -> FloatArray:
        # A slip that is out of sight outranks a quiet lag, so that silence does not clear it.
        seen = np.nan_to_num(fields["detected"] + fields["centre"], nan=0.5)
        return np.nan_to_num(1e9 * seen + fields["z"], nan=-np.inf)

    wins = rank(other) > rank(best)
    merged = {name: np.where(wins, other[name], best[name]) for name in best}
    merged["limit_mw"] = np.fmin(best["limit_mw"], other["limit_mw"])
    return merged
