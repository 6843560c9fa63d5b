"""The GNSS fault model: its speed, its agreement between seeds, real events and known faults.

python benchmarks/bench_fault.py [speed] [seeds] [events] [trials]    (default: the first two)
"""

import sys
from dataclasses import replace
from datetime import UTC
from functools import partial

import numpy as np
from measuring import command, figure, real, timed

from support.gnss import SOURCE, mw_of, network, offsets_of
from zencho.core.options import parse_instant
from zencho.observations.feeds.positions import PositionFiles
from zencho.observations.positions.offsets import read_offsets
from zencho.observations.positions.source import PositionSource
from zencho.observations.positions.stations import read_stations
from zencho.processors.gnss.estimate import estimate_fault
from zencho.processors.gnss.from_series import estimate_from_series
from zencho.processors.gnss.source import Mechanism, Shock, Window, usual_size
from zencho.processors.slow_slip.faults import Faults
from zencho.regions.coordinates import distance_km

EVENTS = {
    "Kumamoto": ("gnss/hr_kumamoto_2016", "2016-04-15T16:25:06Z", Shock(32.78, 130.73, 10, 7.0)),
    "Tohoku": ("gnss/hr_tohoku_2011", "2011-03-11T05:46:24.12Z", Shock(38.297, 142.373, 29, 8.1)),
}
TRIALS = 40


def speed():
    source, usual = replace(SOURCE, mechanism=Mechanism(205, 35, 90)), Mechanism(15, 45, 90)
    estimate_fault(offsets_of(), source)  # Compiles.
    for count, reach_km, most in ((130, 130, 5), (1200, 400, 30)):
        offsets = offsets_of(places=network(count, reach_km))
        for magnitude in (7.0, 6.0):
            given = replace(source, magnitude=magnitude)
            estimate, seconds = timed(partial(estimate_fault, offsets, given, usual), runs=1)
            assert len(estimate.models) == 5
            what = f"five fault models, {count:,} simulated stations, Mw 7 given as M{magnitude:g}"
            figure(what, seconds, "s", most=most, beside="CPU time")
    given = "--hypocenter=32.78,130.73,10", "--magnitude=7", "--mechanism=222,77,-163"
    cost = command(real(EVENTS["Kumamoto"][0]), "fault", "offsets.csv", *given, runs=2)
    beside = f"{cost.cpu_seconds:.1f} s of CPU; the published system gave its search 60 s"
    what = "`zencho fault`, five models of Kumamoto's 131 offsets, start-up included"
    figure(what, cost.seconds, "s", most=5, beside=beside)


def seeds():
    """One optimum is the median's Mw to 0.01, its strike to 1° and its fit to 0.001."""
    for name, (folder, _, source) in EVENTS.items():
        offsets = read_offsets(real(f"{folder}/offsets.csv"))[0]
        models = [estimate_fault(offsets, source, seed=seed).models[0] for seed in range(20)]
        fits = np.array([(model.mw, model.strike, model.residual_reduction) for model in models])
        agreed = np.all(np.abs(fits - np.median(fits, axis=0)) < (0.01, 1, 0.001), axis=1)
        figure(f"{name}: seeds of 20 whose search reaches one optimum", agreed.sum(), least=19)


def events():
    """The table in docs/gnss-fault.md."""
    variants = {
        "Kumamoto": ({"mechanism": Mechanism(222, 77, -163)}, 150),
        "Tohoku": ({"magnitude": 9.0}, 500),
    }
    for name, (folder, time, source) in EVENTS.items():
        (archive,), (table,) = (real(folder).glob(pattern) for pattern in ("*.tar.*", "*.dat*"))
        origin_us, (change, far_km) = parse_instant(time, UTC), variants[name]
        files = PositionFiles([PositionSource(path=archive)], read_stations(table), UTC)
        tracks = files.read([Window(origin_us, 9.0).span])
        offsets = read_offsets(real(f"{folder}/offsets.csv"))[0]
        usual = source.usual_mechanism()
        for given in (source, replace(source, **change)):
            what = f"{name}, M{given.magnitude}{' and a mechanism' * bool(given.mechanism)}"
            report(f"{what}, from offsets", estimate_fault(offsets, given, usual))
            report(f"{what}, from series", estimate_from_series(tracks, origin_us, given, usual))
        away_km = partial(distance_km, source.longitude, source.latitude)
        far = [track for track in tracks if away_km(track.longitude, track.latitude) > far_km]
        models = estimate_from_series(far, origin_us, source, usual).models
        figure(f"{name}: models from the series beyond {far_km} km", len(models), most=0)


def report(what, estimate):
    best = estimate.preferred
    beside = (
        f"model {best.number}: strike {best.strike:.0f}°, dip {best.dip:.0f}°, "
        f"rake {best.rake:.0f}°, {best.length_km:.0f} by {best.width_km:.0f} km, "
        f"residual reduction {best.residual_reduction:.3f}; "
        f"{len(estimate.offsets)} stations kept, {len(estimate.rejected)} left out"
    )
    figure(f"{what}: Mw", best.mw, beside=beside)


def random_fault(random, patches):
    """In `patches` pieces along the strike, whose slips differ by a factor of about 1.5."""
    length, width, slip = usual_size(random.uniform(6.6, 7.4)) * random.lognormal(0, 0.25, 3)
    strike, dip, rake = random.uniform([0, 25, -180], [360, 90, 180])
    along = (np.arange(patches) + 0.5) / patches - 0.5 + random.uniform(-0.4, 0.4)
    return Faults.of(
        longitude=SOURCE.longitude + along * length * np.sin(np.radians(strike)) / 86.4,
        latitude=SOURCE.latitude + along * length * np.cos(np.radians(strike)) / 111.2,
        depth_km=random.uniform(0.01, 3) + width / 2 * np.sin(np.radians(dip)),
        strike=strike,
        dip=dip,
        rake=rake,
        length_km=length / patches,
        width_km=width,
        slip_m=slip * random.lognormal(0, 0.4, patches),
    )


def trials():
    """130 stations 23 km apart, three of them with a false offset of 0.2 to 2 m."""
    for patches, name in ((1, "even slip"), (5, "uneven slip")):
        rows = []
        for seed in range(TRIALS):
            random = np.random.default_rng([patches, seed])
            fault = random_fault(random, patches)
            offsets = offsets_of(fault, network(130, 130, seed), seed)
            jumps = random.normal(size=(3, 3))
            jumps *= 0.2 * 10 ** random.random((3, 1)) / np.linalg.norm(jumps, axis=1)[:, None]
            offsets.offset_m[:3] += jumps
            given = replace(SOURCE, magnitude=mw_of(fault) - random.uniform(0, 0.8))
            estimate = estimate_fault(offsets, given)
            rejected, false = (
                {rejection.station for rejection in estimate.rejected},
                {*offsets.station[:3]},
            )
            best = estimate.preferred
            miss, error = (abs(best.mw - mw_of(fault)), best.errors["mw"]) if best else (np.inf, 0)
            rows.append((miss, miss <= 2 * error, len(rejected & false), len(rejected - false)))
        miss, covered, caught, wronged = np.array(rows).T
        what = f"simulated faults of {name}"
        worst = f"the worst is {miss.max():.2f} out"
        figure(f"{what}: Mw within 0.1", (miss <= 0.1).sum(), f"of {TRIALS}", beside=worst)
        figure(f"{what}: Mw within two of its errors", covered.sum(), f"of {TRIALS}")
        beside = f"and {wronged.sum():.0f} of {127 * TRIALS:,} true ones"
        figure(f"{what}: false offsets rejected", caught.sum(), f"of {3 * TRIALS}", beside=beside)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, seeds, events, trials)}
    for name in sys.argv[1:] or ("speed", "seeds"):
        parts[name]()
