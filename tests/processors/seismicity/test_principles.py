"""What must hold of every seismicity processor, on awkward catalogues."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.seismicity import BOXES, HERE, THERE, events, inputs_of, joined, random_events
from zencho.core.hours import HOUR_US, Hours
from zencho.core.option_help import add_help
from zencho.processors.seismicity.activity import Activity
from zencho.processors.seismicity.aftershocks import Aftershocks
from zencho.processors.seismicity.b_value import BValue
from zencho.processors.seismicity.frequency_ratio import FrequencyRatio
from zencho.processors.seismicity.nu_value import NuValue

REGIONS = ("here", "there")
HOURS = Hours(-310, 400)
each_processor = pytest.mark.parametrize(
    "processor",
    [
        Activity(window="12h", background="5d"),
        Activity(mc=1.2, window="90min", background="100h"),
        Activity(window="4d", background="2d"),
        BValue(events=20, background="3d"),
        BValue(events=20, background=30, method="positive"),
        NuValue(intervals=10),
        FrequencyRatio(events=20),
        Aftershocks(window="6h", background="5d"),
    ],
    ids=lambda processor: processor.name,
)
seeds = st.integers(0, 2**32)
an_hour = st.integers(HOURS.first, HOURS.last)


def patchy_catalog(seed):
    """Two sources, with outages, bursts, changes of completeness and events on the hour."""
    rng = np.random.default_rng(seed)
    parts = [events(rng.integers(-300, 300, 8), rng.choice([np.nan, 3.0, 7.5], 8))]
    for first in rng.uniform(-300, 250, 10):
        part = random_events(
            rng,
            first,
            first + rng.uniform(5, 200),
            per_day=rng.choice([3, 20, 60]),
            mc=rng.choice([0.5, 1.0, 1.5]),
            longitude=rng.choice([HERE, THERE]),
            source=rng.integers(2),
        )
        parts.append(part)
    return joined(*parts)


def assess(processor, catalog, hours, regions=REGIONS):
    inputs = inputs_of(catalog, silent_after=["auto", "5h"])
    return np.array(list(processor.compute(inputs, regions, hours).values()))


@pytest.mark.slow
@each_processor
@settings(max_examples=15)
@given(seeds, an_hour, st.sampled_from([1, 2, 37, 200]))
def test_any_hours_of_any_region_equal_the_same_part_of_a_replay(processor, seed, first, length):
    catalog, part = patchy_catalog(seed), Hours(first, first + length - 1).overlap(HOURS)
    replay = assess(processor, catalog, HOURS)
    assert not np.isposinf(replay).any()
    alone = assess(processor, catalog, part, ("there",))
    np.testing.assert_array_equal(alone, replay[:, HOURS.rows(part), 1:])


@each_processor
@pytest.mark.parametrize("at_once", [2, 5])
def test_regions_that_share_a_sample_do_not_affect_each_other(processor, at_once, monkeypatch):
    catalog = patchy_catalog(2)
    boxes = {"empty": (0, 1, 0, 1), **BOXES, "both": (135, 137, 35, 36), "last": (0, 1, 0, 1)}
    inputs = inputs_of(catalog[catalog.source == 0], boxes=boxes)
    monkeypatch.setattr(type(processor), "subject_hours_at_once", at_once * len(HOURS))
    together = processor.compute(inputs, tuple(boxes), HOURS)
    for column, region in enumerate(boxes):
        for name, alone in processor.compute(inputs, (region,), HOURS).items():
            np.testing.assert_array_equal(together[name][:, column], alone[:, 0])


@pytest.mark.slow
@each_processor
@settings(max_examples=15)
@given(seeds, an_hour)
def test_cutting_the_catalogue_changes_nothing_before_the_cut(processor, seed, cut):
    catalog, hours = patchy_catalog(seed), Hours(HOURS.first, cut)
    past = catalog[catalog.time_us <= cut * HOUR_US]
    np.testing.assert_array_equal(assess(processor, past, hours), assess(processor, catalog, hours))
    notes = {processor.basis(inputs_of(c), "here", cut).note for c in (past, catalog)}
    assert len(notes) == 1


@each_processor
def test_every_field_is_known_at_times_and_unknown_long_after_the_last_event(processor):
    catalog = patchy_catalog(1)
    assert np.isfinite(assess(processor, catalog, HOURS)).any(axis=(1, 2)).all()
    assert np.isnan(assess(processor, catalog, Hours(3000, 3010))).all()


@each_processor
def test_an_empty_catalogue_gives_unknown_and_says_so(processor):
    assert np.isnan(assess(processor, events([]), HOURS)).all()
    assert processor.basis(inputs_of(events([])), "here", 0).note.endswith("no events yet")


@each_processor
def test_no_hours_give_no_rows(processor):
    assert assess(processor, events([1]), Hours(5, 4)).shape == (len(processor.fields), 0, 2)


@each_processor
def test_options_can_be_written_out_and_read_back(processor):
    assert type(processor)(**processor.model_dump(mode="json")) == processor
    add_help(type(processor))
    assert all(key["description"] for key in processor.model_json_schema()["properties"].values())
