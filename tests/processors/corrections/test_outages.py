"""Fast samples, whose hourly mean beside an outage is that of a part of the hour."""

import numpy as np
import pytest

from support.series_files import START, series_of, table_of
from zencho.core.hours import Hours, format_hour
from zencho.processors.checkpoints import Checkpoints
from zencho.processors.corrections.corrector import Corrector
from zencho.processors.corrections.options import Correction

TIME = np.arange(1, 12 * 24 * 40 + 1) / 12
TIDE = 20 * np.cos(2 * np.pi * TIME / 12.4206012) + 12 * np.sin(2 * np.pi * TIME / 25.8193417)
NOISE = np.random.default_rng(0).normal(0, 0.03, len(TIME))
AFTER = Hours(START + 720, START + 960)


def corrected(values, kept=slice(None), **entry):
    table = table_of("strain")
    series, _ = series_of(TIME[kept], values[kept], table=table)
    entry |= {"kind": "strain", "remove": ["tide", "steps"]}
    entry["fit"] = {"to": format_hour(AFTER.first)}
    entries = [Correction.model_validate(entry)]
    return Corrector(series, table.channels, entries, Checkpoints()).corrected(["A"], AFTER)


@pytest.mark.parametrize("entry", [{}, {"refit": "3d"}])
def test_the_edges_of_an_outage_leave_no_false_change_or_step(entry):
    outage = (TIME > 730) & (TIME % 13 > 0.1) & (TIME % 13 < 2.9)
    result = corrected(TIDE + NOISE, ~outage, **entry)
    whole = corrected(TIDE + NOISE)
    assert np.nanmax(np.abs(result.raw - whole.raw)) > 4
    assert np.nanmax(np.abs(result.value - whole.value)) < 0.5
    assert np.nanmax(np.abs(result.step)) < 0.5


def test_a_change_of_sampling_rate_leaves_no_tide():
    result = corrected(TIDE + NOISE, (TIME > 800) | (TIME % 1 == 0))
    assert np.ptp(result.value) < 1


def test_the_last_sample_of_the_hour_is_as_free_of_tide_as_the_mean():
    assert np.ptp(corrected(TIDE + NOISE).last) < 1.2


def test_a_ramp_under_a_large_tide_shows_in_full_from_its_second_hour():
    result = corrected(TIDE + NOISE + 8 * np.clip(TIME - 900, 0, 6))
    moved = result.value[180:184, 0] - result.value[180, 0]
    assert moved == pytest.approx([0, 0, 12.3, 20.3], abs=0.5)
