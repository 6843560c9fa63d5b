"""The processors of mechanisms, spectra and coda."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.seismicity import HERE, THERE, at, events, heartbeat, inputs_of, joined, over
from zencho.core.hours import HOUR_US, Hours
from zencho.core.option_help import add_help
from zencho.observations.channels import Channel
from zencho.processors.seismicity.mechanisms import Mechanisms
from zencho.processors.seismicity.shifts import Coda, Spectra

STATIONS = (
    Channel("here", "A", "seismometer", 35.5, HERE),
    Channel("there", "B", "seismometer", 35.5, THERE),
)
HOURS = Hours(-10, 500)
each_processor = pytest.mark.parametrize(
    "processor",
    [
        Mechanisms(events=5, background="4d"),
        Spectra(events=6, background=10, mc="auto"),
        Coda(events=4, band="2-4", mc=1.5),
        Coda(events=4, band=[2, 4], mc="auto", reach_km=200),
    ],
    ids=lambda processor: processor.name,
)


def measured(hours, catalog=None, **columns):
    catalog = events(hours) if catalog is None else catalog
    if "inverse_q" in columns:
        values = np.broadcast_to(columns.pop("inverse_q"), len(catalog))
        columns["coda"] = np.array([f"A 2-4 {value}; B 2-4 0.01" for value in values], object)
    return replace(catalog, **{k: np.broadcast_to(v, len(catalog)) for k, v in columns.items()})


def observed(*parts, **options):
    return replace(inputs_of(*parts, **options), channels=STATIONS)


def patchy(seed):
    rng, parts = np.random.default_rng(seed), []
    for first in rng.uniform(0, 350, 8):
        hours = np.sort(rng.uniform(first, first + 60, 25))
        part = events(
            hours, rng.uniform(1, 3, 25), rng.choice([HERE, THERE]), source=rng.integers(2)
        )
        delays = {
            f"{name}_delay_us": rng.choice([0, 9 * HOUR_US], 25)
            for name in ("mechanism", "spectrum", "coda")
        }
        strike, dip, rake, corner_hz, q = rng.uniform(2, 90, (5, 25))
        columns = {"strike": strike, "dip": dip, "rake": rake, "corner_hz": corner_hz}
        parts += [measured(hours, part, inverse_q=1 / q, **columns, **delays), events(hours + 20)]
    return joined(*parts)


def assess(processor, catalog, hours, subjects=("here", "there")):
    inputs = observed(catalog, silent_after=["auto", "5h"])
    return np.array(list(processor.compute(inputs, subjects, hours).values()))


@pytest.mark.slow
@each_processor
@settings(max_examples=12)
@given(st.integers(0, 2**32), st.integers(0, 450), st.sampled_from([1, 37]))
def test_live_equals_replay_and_needs_nothing_later(processor, seed, first, length):
    catalog, part = patchy(seed), Hours(first, first + length - 1)
    past = catalog[catalog.time_us <= part.last * HOUR_US]
    replay = assess(processor, catalog, HOURS)[:, HOURS.rows(part), 1:]
    np.testing.assert_array_equal(assess(processor, past, part, ("there",)), replay)
    assert len({processor.basis(observed(c), "here", part.last).note for c in (past, catalog)}) == 1


@each_processor
def test_every_field_is_known_at_times_and_unknown_without_data(processor):
    assert np.isfinite(assess(processor, patchy(1), HOURS)).any(axis=(1, 2)).all()
    assert np.isnan(assess(processor, events([]), HOURS)).all()
    assert np.isnan(assess(processor, heartbeat(0, 500), HOURS)).all()
    assert processor.basis(observed(heartbeat(0, 9)), "here", 5).note.endswith("have come yet")


@each_processor
def test_values_that_stop_coming_are_unknown_though_the_catalogue_goes_on(processor):
    hours, processor = np.arange(60), processor.model_copy(update={"mc": 1.0})
    columns = {"strike": hours, "dip": 45, "rake": 90, "corner_hz": 5.0, "inverse_q": 0.01}
    inputs = observed(measured(None, events(hours, 3.0), **columns), heartbeat(0, 500))
    assert not np.isnan([*at(processor, inputs, 60).values()]).any()
    assert np.isnan([*at(processor, inputs, 70).values()]).all()
    assert processor.basis(inputs, "here", 70).note.endswith("since 1970-01-03 11:00 UTC")


@each_processor
def test_options_can_be_written_out_and_read_back(processor):
    assert type(processor)(**processor.model_dump(mode="json")) == processor
    add_help(type(processor))
    assert all(key["description"] for key in processor.model_json_schema()["properties"].values())


def test_a_turn_of_the_strike_is_the_rotation_whichever_plane_is_given():
    before = measured(range(40), strike=np.tile([0, 180], 20), dip=45, rake=90)
    latest = measured(range(40, 60), strike=np.tile([25, 225], 10), dip=45, rake=90)
    fields = at(Mechanisms(), observed(before, latest), 59)
    assert (fields["rotation"], fields["scatter"], fields["n"]) == pytest.approx(
        (35, 10, 20), abs=0.01
    )
    assert fields["z"] > 6


def test_without_a_background_there_is_a_scatter_and_no_rotation():
    fields = at(Mechanisms(), observed(measured(range(30), strike=10, dip=45, rake=90)), 29)
    assert fields["scatter"] < 0.01
    assert np.isnan([fields["rotation"], fields["z"]]).all()


def test_a_lent_mechanism_counts_only_once_its_source_has_it():
    late = measured(range(9), strike=10, dip=45, rake=90, mechanism_delay_us=3 * HOUR_US)
    assert over(Mechanisms(), observed(late), 3, 5)["n"].tolist() == [1, 2, 3]


def test_z_of_shuffled_real_mechanisms_is_about_a_normal_deviate(data):
    import pandas as pd

    table = pd.read_csv(data / "catalogs/mechanisms_california/SoCal_dataset.csv", sep="\t")
    drawn = table.sample(20_000, replace=True, random_state=0)
    catalog = measured(
        range(20_000), **{k: drawn[k].to_numpy(float) for k in ("strike", "dip", "rake")}
    )
    z = over(Mechanisms(background=200), observed(catalog), 300, 19_999)["z"]
    assert abs(z.mean()) < 0.2
    assert 0.85 < z.std() < 1.15
    assert (z >= 4).mean() < 0.001


def test_z_of_stress_drops_is_mann_and_whitneys():
    from scipy import stats

    drops = np.random.default_rng(0).lognormal(np.repeat([0, 1], [50, 20]))
    fields = at(Spectra(), observed(measured(range(70), stress_drop=drops)), 69)
    test = stats.mannwhitneyu(drops[50:], drops[:50], False, "greater", method="asymptotic")
    assert fields["z"] == pytest.approx(stats.norm.isf(test.pvalue))
    assert fields["stress_drop"] == np.median(drops[50:])
    assert fields["change"] == pytest.approx(
        100 * (np.median(drops[50:]) / np.median(drops[:50]) - 1)
    )


def test_larger_events_with_lower_corners_are_no_change_of_stress_drop():
    magnitude = np.repeat([2.0, 4.0], 20)
    catalog = measured(None, events(range(40), magnitude), corner_hz=np.repeat([20.0, 2.0], 20))
    fields = at(Spectra(), observed(catalog), 39)
    assert (fields["corner_hz"], fields["change"]) == pytest.approx((2, 0), abs=1e-9)


def test_coda_counts_nearby_earthquakes_even_without_a_magnitude():
    near = measured(None, events(range(40), np.nan), inverse_q=np.repeat([0.002, 0.003], 20))
    far = measured(None, events(range(40), longitude=THERE), inverse_q=0.001)
    blasts = measured(None, events(range(40), type="quarry_blast"), inverse_q=0.009)
    inputs = observed(near, far, blasts)
    fields = at(Coda(band="2-4"), inputs, 39)
    assert (fields["inverse_q"], fields["change"]) == pytest.approx((0.003, 50))
    assert np.isnan(at(Coda(band="4-8"), inputs, 39)["n"])


def test_an_excluded_seismometer_is_unknown_and_its_readings_never_count():
    inputs = observed(measured(range(20), inverse_q=0.002))
    inputs = replace(inputs, exclusions=(("here", 3 * HOUR_US, 4 * HOUR_US),))
    counts = over(Coda(band="2-4"), inputs, 2, 5)["n"]
    np.testing.assert_array_equal(counts, [3, np.nan, np.nan, 4])
    assert Coda().basis(inputs, "here", 3).note == "here is excluded"
