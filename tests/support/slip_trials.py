"""Experiments on the stack. The tests run a few of each, and benchmarks/study_*.py run many."""

from copy import deepcopy
from dataclasses import dataclass
from itertools import product

import numpy as np

from support.slow_slip import Slip, inputs_of, network, noise, plate, run, stack, tokai_month
from zencho.core.hours import Hours
from zencho.processors.corrections.options import Correction
from zencho.processors.slow_slip.changes import Change

NOW = 32 * 24 + 12


@dataclass(frozen=True)
class Trial:
    limit_mw: float
    detected: bool
    error_km: float
    error_mw: float
    distant_rose: bool
    distant_detected: bool


def random_slip(random, west=136.8, east=138.3, south=34.5, north=35.2):
    while True:
        longitude, latitude = random.uniform([west, south], [east, north])
        if 12 <= plate().depth_km(longitude, latitude) <= 43:
            return Slip(longitude, latitude)


def event_trials(seed, count, *, on_cell, **options):
    """Slips of 0.3 above the nearest cell's limit in one month's noise, judged as they end.

    They come one at a time, `count` on each of the last four days.
    """
    channels, processor, random = network(), stack(**options), np.random.default_rng(seed)
    values = noise(channels, NOW + 1, seed)
    quiet = inputs_of(channels, values)
    for now in np.repeat(NOW - 24 * np.arange(4)[::-1], count).tolist():
        slip = random_slip(random)
        if on_cell:
            slip = Slip(*processor.positions(quiet)[slip.distances(processor, quiet).argmin(), :2])
        apart = slip.distances(processor, quiet)
        limit = run(processor, quiet, now, now)["limit_mw"][0, apart.argmin()]
        slip = slip.sized(limit + 0.3)
        # The weights depend on nothing in the last six days, so the quiet run's memory will do.
        before = deepcopy(quiet.checkpoints)
        slipped = inputs_of(
            channels, slip.added_to(values, channels, now - 48, now), checkpoints=before
        )
        fields = {name: rows[0] for name, rows in run(processor, slipped, now, now).items()}
        detected = fields["detected"] == 1
        centre = np.argmax(np.where(fields["centre"] == 1, fields["z"], -np.inf))
        yield Trial(
            limit,
            detected[apart <= 40].any(),
            apart[centre],
            fields["mw"][centre] - slip.mw,
            (fields["z"][apart > 60] >= 3).any(),
            detected[apart > 60].any(),
        )


def quiet_trial(seed, days, **options):
    """The share of hours with a detection anywhere, and the scatter of z."""
    channels, hours = network(), (32 + days) * 24
    fields = run(
        stack(**options), inputs_of(channels, noise(channels, hours, seed)), 768, hours - 1
    )
    return np.mean((fields["detected"] == 1).any(axis=1)), fields["z"].std()


def cost_of_an_earlier_slip(seed, weights="covariance"):
    """How far an Mw 5.8 of 18 to 15 days ago raises the limit of its own cell."""
    channels, processor, now = network(), stack(weights=weights), 60 * 24
    values = noise(channels, now + 1, seed)
    slip = random_slip(np.random.default_rng(seed)).sized(5.8)
    quiet = inputs_of(channels, values)
    slipped = inputs_of(channels, slip.added_to(values, channels, now - 18 * 24, now - 15 * 24))
    cell = slip.distances(processor, quiet).argmin()
    after, without = (
        run(processor, inputs, now, now)["limit_mw"][0, cell] for inputs in (slipped, quiet)
    )
    return after - without


@dataclass(frozen=True)
class Sensitivity:
    limit_mw: float
    """The median over the slips' cells and the hours."""
    false_alarms: float
    """The share of the real hours at which `detected` is true anywhere."""
    detected_mw: float
    """The Mw that `detected` finds half the time."""
    passing_mw: dict[float, float]
    """By a share of the real hours: the Mw that, half the time, passes the z that they pass."""


def tokai_trial(data, weights, *, lag, slips, every, rates=(0.01, 0.05)):
    """Slips added to the real changes of 16 to 31 March, which no fit and no weight has seen."""
    channels, first, values = tokai_month(data)
    span = {"from": "2023-03-01T00:00+09:00", "to": "2023-03-15T08:00+09:00"}
    entry = {"kind": "volume_strain", "remove": ["tide", "pressure"], "fit": span}
    corrections = (Correction.model_validate(entry),)
    inputs = inputs_of(channels, values, first=first, corrections=corrections)
    processor = stack(weights=weights, lag=lag, noise=["360h", "24h"])
    hours = Hours(first + 15 * 24, first + len(values) - 1)
    real = processor.compute(inputs, processor.subjects(inputs), hours)
    thresholds = np.quantile(real["z"].max(axis=1), 1 - np.array(rates))

    random, magnitudes = np.random.default_rng(0), np.arange(4.9, 6.7, 0.1)
    places = [random_slip(random, 137.1, 138.4, 34.55, 35.1) for _ in range(slips)]
    changes = [slip.changes(processor.network(inputs)) for slip in places]
    apart = np.array([slip.distances(processor, inputs) for slip in places])
    (scan,), hits = processor.scans(inputs), []
    for hour in hours.numbers[::every].tolist():
        scan.run(Hours(hour, hour))
        now = scan.last.change
        for (change, near), mw in product(zip(changes, apart <= 40, strict=True), magnitudes):
            # The corrections are linear, so the slip may as well be added after them.
            added = change * 10 ** (1.5 * (mw - 6))
            stacked = scan.last.weights.read(Change(now.values + added, now.jumps))
            detected = any(source.detected[near].any() for source in stacked.sources)
            hits.append([detected, *(stacked.z[near].max() > thresholds)])
    shares = np.reshape(hits, (-1, len(magnitudes), 1 + len(rates))).mean(axis=0)
    halves = [np.interp(0.5, np.maximum.accumulate(s), magnitudes, right=np.inf) for s in shares.T]
    limit = np.median(real["limit_mw"][:, apart.argmin(axis=1)])
    alarms = np.mean((real["detected"] == 1).any(axis=1))
    return Sensitivity(limit, alarms, halves[0], dict(zip(rates, halves[1:], strict=True)))
