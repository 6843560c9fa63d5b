"""One lag's stack through time: new weights each day, and a memory of what it has detected."""

import hashlib
from dataclasses import dataclass, replace
from datetime import timedelta
from uuid import uuid4

import numpy as np

from zencho.core.arrays import Arrays, BoolArray, FloatArray, IntArray
from zencho.core.hours import Hours, hour_count
from zencho.observations.channels import Channel
from zencho.observations.series.hourly import STANDING_HOURS
from zencho.processors.checkpoints import carried
from zencho.processors.inputs import Inputs
from zencho.processors.series.trend import robust_mean
from zencho.processors.slow_slip.changes import Change, Changes, lag_changes, levels, step_hours
from zencho.processors.slow_slip.covariance import CovarianceStack
from zencho.processors.slow_slip.episodes import Episode, Sightings, find_episodes
from zencho.processors.slow_slip.equal import THRESHOLD_Z, EqualStack
from zencho.processors.slow_slip.faults import magnitude
from zencho.processors.slow_slip.noise import quiet_changes, quiet_rows, shared_noise
from zencho.processors.slow_slip.stack_options import StackOptions
from zencho.processors.slow_slip.templates import NEAR_KM, Stacked, Templates

Weights = EqualStack | CovarianceStack
OUTPUTS = ("z", "fit", "mw", "limit_mw", "detected", "centre", "episode_mw", "duration", "growth")
BLINDING = 1.2
"""If outages raise a slipping cell's noise by this factor, losing sight of it proves nothing."""
_READ_AHEAD_HOURS = 120 * 24
_MOST_HELD = 4
_held: dict[str, tuple[bytes, Weights]] = {}
"""Each live scan's latest weights, which take long to learn and are too large for a checkpoint.

They are held with a token. The token is the checkpoint, so late data outdates them as it does any.
"""


def read_levels(
    options: StackOptions, inputs: Inputs, channels: tuple[Channel, ...], hours: Hours
) -> tuple[FloatArray, BoolArray, BoolArray]:
    """Corrected `levels` with their breaks, and where the corrections are known."""
    data = inputs.corrector.corrected([channel.id for channel in channels], hours)
    serviced = options.serviced(channels, hours.numbers)
    hourly = replace(data.hourly, value=data.value)
    return *levels(hourly, serviced, hour_count(options.average)), data.known


def slipping_rows(
    options: StackOptions, changes: Changes, sighted: IntArray
) -> tuple[BoolArray, BoolArray]:
    """The rows that overlap a span of `not_noise`, and those within a lag of a `sighted` hour.

    A slip began up to a lag before it was seen, and may go on below the threshold.
    """
    hours, lag = changes.hours, changes.lag
    listed = np.zeros(len(hours), np.bool_)
    for span in options.not_noise:
        listed |= span.touches(hours, lag + hour_count(options.average) - 1)
    return listed, sighted.searchsorted(hours + lag, "right") > sighted.searchsorted(hours - lag)


@dataclass(frozen=True)
class Snapshot:
    """One hour's stack, with the weights and the changes that gave it."""

    weights: Weights
    change: Change
    reading: Stacked

    @property
    def stacked(self) -> BoolArray:
        """Which of the network's channels took part."""
        columns = np.setdiff1d(self.weights.quiet.columns, list(self.reading.strays))
        return np.isin(range(len(self.change.values)), columns) & np.isfinite(self.change.values)


class Scan:
    """Runs one lag's stack over any hours, from checkpoints.

    Its state is the sightings that can still matter, and the cells that it is watching.

    A row of `watched` is a cell that was slipping, the hour when it last was, and its noise then as
    a multiple of the whole network's.
    """

    def __init__(
        self, options: StackOptions, inputs: Inputs, templates: Templates, lag: timedelta
    ) -> None:
        self._options, self._inputs, self._templates = options, inputs, templates
        self._channels = options.network(inputs)
        self.lag = hour_count(lag)
        self._noise_span, self._trend_span = options.spans(lag)
        self._memory = 2 * max(self._noise_span[0], self._trend_span[0])
        self._step, self._period = step_hours(self.lag), 24 * max(1, self.lag // 96)
        firsts = [inputs.series.first_hour(channel.id) for channel in self._channels]
        self._start = min((hour for hour in firsts if hour is not None), default=None)
        self._read: tuple[Hours, Changes] | None = None
        self._until = 0
        method = repr((options, self._channels, self.lag, inputs.corrections)).encode()
        self._key = f"stack {hashlib.sha256(method + templates.signal.tobytes()).hexdigest()}"
        self.episodes: dict[tuple[int, int], Episode] = {}
        """The episodes that the last run met, by their first hour and cell."""
        self.sighted: IntArray = np.empty(0, np.int64)
        """The hours with a detection that the last run still remembered at its end."""
        self.jumps: dict[int, int] = {}
        """The last hour of the last run at which each channel was left out for a jump."""
        self.last: Snapshot | None = None
        """The stack at the last hour of the last run, if anything was known."""

    def run(self, hours: Hours) -> Arrays:
        """Returns `OUTPUTS` as hours × cells."""
        self.episodes, self.jumps, self.last, self._until = {}, {}, None, hours.last
        if self._start is None or not len(hours):
            return self._unknown(hours)
        initial: Arrays = {
            "hour": np.empty(0, np.int64),
            "cell": np.empty(0, np.int64),
            "moment": np.empty(0),
            "watched": np.empty((0, 3)),
        }
        start = -(-self._start // self._period) * self._period
        checkpoints = self._inputs.checkpoints
        return carried(checkpoints, self._key, start, hours, initial, self._advance, self._period)

    def _unknown(self, hours: Hours) -> Arrays:
        return {name: np.full((len(hours), self._templates.cells), np.nan) for name in OUTPUTS}

    def _advance(self, state: Arrays, block: Hours) -> Arrays:
        """Stacks one block, which starts as the weights are renewed or lies before any data."""
        out, self.last, self.sighted = self._unknown(block), None, state["hour"]
        if self._start is None or block.first < self._start + self.lag:
            return out
        changes, weights = self._held_weights(block) or self._new_weights(block, state["hour"])
        if weights is None:
            return out
        lit: dict[int, tuple[slice, IntArray]] = {}
        for hour in range(block.first, block.last + 1, self._step):
            change = changes.at(hour)
            self.last = None
            if np.isnan(change.values[weights.quiet.columns]).all():
                continue
            self.last = Snapshot(weights, change, reading := weights.read(change))
            self.jumps |= {column: hour for column, jumped in reading.strays.items() if jumped}
            rows = slice(hour - block.first, hour - block.first + self._step)
            for name, values in self._by_cell(reading).items():
                out[name][rows] = values
            for source in reading.sources:
                cell = source.template % self._templates.cells
                cells = np.flatnonzero(source.detected) % self._templates.cells
                out["detected"][rows, cells] = out["centre"][rows, cell] = 1
                lit[len(state["hour"])] = rows, cells
                for name, value in (("hour", hour), ("cell", cell), ("moment", source.moment)):
                    state[name] = np.append(state[name], value)
            if reading.sources or len(state["watched"]):
                hidden = self._watch(state, hour, weights, reading) & (out["detected"][rows] == 0)
                out["detected"][rows][hidden] = out["centre"][rows][hidden] = np.nan
        if lit:
            self.sighted = state["hour"]
            self._describe_episodes(state, block, lit, out)
        out["mw"], out["limit_mw"] = magnitude(out["mw"]), magnitude(out["limit_mw"])
        return out

    def _held_weights(self, block: Hours) -> tuple[Changes, Weights] | None:
        """The block's changes and weights, if an earlier cycle learnt those and they still hold."""
        token, weights = _held.get(self._key, (b"", None))
        kept = self._inputs.checkpoints.get(f"{self._key} weights", block.first) if token else None
        if not (weights and kept and kept["token"].tobytes() == token):
            return None
        read = block.back(self.lag + hour_count(self._options.average) + STANDING_HOURS)
        level, breaks, known = read_levels(self._options, self._inputs, self._channels, read)
        rows = read.rows(hours := block.back(self.lag))
        changes = lag_changes(level[rows], breaks[rows], known[rows], hours, self.lag)
        # When a channel's first fit ends, its past appears.
        return (changes, weights) if np.array_equal(changes.known[-1], kept["known"]) else None

    def _new_weights(self, block: Hours, sighted: IntArray) -> tuple[Changes, Weights | None]:
        changes, checkpoints = self._changes(block), self._inputs.checkpoints
        weights = self._weights(changes, block.first, sighted)
        if weights and checkpoints.on_disk and block.last == self._until:
            if self._key not in _held and len(_held) >= _MOST_HELD:
                _held.clear()
            token = uuid4().bytes
            _held[self._key] = token, weights
            kept = {"token": np.frombuffer(token, np.uint8), "known": changes.known[-1]}
            checkpoints.put(f"{self._key} weights", block.first, kept)
        return changes, weights

    def _changes(self, block: Hours) -> Changes:
        first = max(block.first - self._memory, self._start or 0)
        if self._read is None or first not in self._read[0] or block.last not in self._read[0]:
            ahead = max(_READ_AHEAD_HOURS, self._memory)
            hours = Hours(first, min(self._until, block.last + ahead))
            read = hours.back(self.lag + hour_count(self._options.average) + STANDING_HOURS)
            arrays = read_levels(self._options, self._inputs, self._channels, read)
            self._read = hours, lag_changes(*arrays, read, self.lag)
        return self._read[1]

    def _weights(self, changes: Changes, now: int, sighted: IntArray) -> Weights | None:
        avoid = slipping_rows(self._options, changes, sighted)
        rows = quiet_rows(changes, now, self._noise_span, *avoid)
        usable, trend_rows = changes.known[np.searchsorted(changes.hours, now)], rows
        if apart := self._trend_span != self._noise_span:
            trend_rows = quiet_rows(changes, now, self._trend_span, *avoid)
            measured = np.isfinite(changes.values[trend_rows]).sum(axis=0)
            usable = usable & (measured > len(trend_rows) / 2)
        if not len(rows) or not len((quiet := quiet_changes(changes, rows, usable)).columns):
            return None
        for_trend = np.ix_(trend_rows, quiet.columns)
        if self._options.weights == "equal":
            drift = robust_mean(changes.rates[for_trend]) * self.lag
            return EqualStack(self._templates, quiet, np.where(np.isnan(drift), quiet.mean, drift))
        noise = shared_noise(quiet)
        if apart:
            noise = noise.with_drift(changes.values[for_trend], quiet, self.lag / self._step)
        false_alarms = self._options.false_alarms / len(self._options.lag)
        return CovarianceStack(self._templates, quiet, noise, false_alarms)

    def _by_cell(self, reading: Stacked) -> Arrays:
        """The fields of each cell at its best size. `mw` and `limit_mw` are still moments."""
        cells = self._templates.cells
        best: IntArray | slice = slice(None)
        if len(reading.z) > cells:
            merit = np.nan_to_num(reading.merit, nan=-np.inf)
            for source in reading.sources:
                merit[source.detected] += 1e9
            best = merit.reshape(-1, cells).argmax(axis=0) * cells + np.arange(cells)
        z = reading.z[best]
        quiet = z - z if reading.can_detect else z * np.nan
        return {
            "z": z,
            "fit": reading.fit[best],
            "mw": reading.moment[best],
            "limit_mw": THRESHOLD_Z * np.fmin.reduce(reading.noise.reshape(-1, cells)),
            "detected": quiet,
            "centre": quiet,
        }

    def _watch(self, state: Arrays, hour: int, weights: Weights, reading: Stacked) -> BoolArray:
        """Updates `watched`, and marks the cells near each slip whose channels fell silent."""
        loss = reading.noise / weights.noise(np.ones(len(weights.quiet.columns), np.bool_))
        hidden = np.zeros(self._templates.cells, np.bool_)
        watched = [(source.template, hour, loss[source.template]) for source in reading.sources]
        for template, seen, then in state["watched"]:
            near = self._templates.distance_km(int(template)) <= NEAR_KM
            seen_now = any(near[source.template] for source in reading.sources)
            blinded = not loss[int(template)] < BLINDING * then
            if blinded and not seen_now and hour - seen <= self._noise_span[0]:
                watched.append((template, seen, then))
                hidden |= near[: len(hidden)]
        state["watched"] = np.array(watched, float).reshape(-1, 3)
        return hidden

    def _describe_episodes(
        self, state: Arrays, block: Hours, lit: dict[int, tuple[slice, IntArray]], out: Arrays
    ) -> None:
        """Fills in the episode's fields where each new sighting `lit` cells, and drops old ones."""
        sightings = Sightings(state["hour"], state["cell"], state["moment"])
        needed = np.ones(len(sightings.hour), np.bool_)
        for episode in find_episodes(sightings, self._templates.apart_km, self.lag):
            needed[episode.sightings] = episode.end >= block.first - self._memory - self.lag
            for sighting in lit.keys() & episode.sightings.tolist():
                self.episodes[episode.start, int(sightings.cell[episode.sightings[0]])] = episode
                (rows, cells), hour = lit[sighting], sightings.hour[sighting]
                now = np.searchsorted(episode.hours, hour)
                out["episode_mw"][rows, cells] = episode.mw[now]
                out["duration"][rows, cells] = hour - episode.start
                out["growth"][rows, cells] = episode.growth[now]
        for name in ("hour", "cell", "moment"):
            state[name] = state[name][needed]
