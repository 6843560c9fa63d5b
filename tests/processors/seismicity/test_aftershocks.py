import numpy as np
import pytest
from pydantic import ValidationError
from scipy.integrate import quad

from support.seismicity import at, events, heartbeat, hour, inputs_of, over, real_catalog
from zencho.core.hours import HOUR_US, Hours
from zencho.processors.seismicity.activity import Activity
from zencho.processors.seismicity.aftershocks import Aftershocks, triggered_count

RECENT, OLD = "jma_2023_2024", "jma_shallow_2000_2005"


def first_month(processor, data, name, box, start):
    inputs = inputs_of(real_catalog(data, name), boxes={"here": box})
    return over(processor, inputs, hour(start), hour(start) + 720)


def test_one_shock_triggers_by_the_omori_law():
    due = triggered_count(np.array([HOUR_US // 2]), np.array([6.0]), 2.0, Hours(0, 8000), 24)
    assert due[0] == 0

    def rate(age):
        return 1e4 * 0.1 * 1.2**0.1 / (age + 1.2) ** 1.1

    for now in (1, 5, 24, 30, 100, 1000, 8000):
        exact, _ = quad(rate, max(now - 24.5, 0), now - 0.5)
        assert due[now] == pytest.approx(exact, rel=0.22)
    assert due.sum() / 24 == pytest.approx(quad(rate, 0, 7988, limit=200)[0], rel=0.01)


def test_the_aftershocks_of_a_great_earthquake_stay_positive_over_a_long_window():
    due = triggered_count(np.array([1]), np.array([9.5]), 0.0, Hours(1, 9000), 8760)
    assert (np.diff(due[:8000]) > 0).all()
    assert 0.5 < due.max() / 10**9.5 < 0.6


def test_count_and_triggered_need_no_background():
    inputs = inputs_of(heartbeat(0, 100), events([50, 51], [6.0, 3.0]))
    values = at(Aftershocks(mc=2), inputs, 60)
    assert values["count"] == 2
    assert values["triggered"] > 50
    assert np.isnan([values["expected"], values["excess"]]).all()


@pytest.mark.parametrize("mc", ["auto", 1.5, 2.0])
@pytest.mark.parametrize(
    "sequence",
    [
        (RECENT, (136.4, 137.8, 36.9, 38.0), "2024-01-01T07"),
        (RECENT, (132.1, 132.7, 32.9, 33.5), "2024-04-17T14"),
        ("ridgecrest_comcat", (-118, -117, 35, 36), "2019-07-04T17"),
    ],
    ids=["Noto", "Bungo", "Ridgecrest"],
)
def test_an_ordinary_sequence_is_high_activity_but_no_excess(data, sequence, mc):
    assert first_month(Activity(mc=mc), data, *sequence)["z"].max() > 10
    assert first_month(Aftershocks(mc=mc), data, *sequence)["excess"].max() < 3


@pytest.mark.parametrize(
    ("swarm", "mc"),
    [
        ((RECENT, (140.1, 140.9, 35.0, 35.7), "2024-02-26T00"), 1.5),
        ((OLD, (138.9, 139.7, 33.8, 34.6), "2000-06-26T00"), 2.5),
    ],
    ids=["Boso", "Izu"],
)
def test_a_swarm_is_an_excess(data, swarm, mc):
    assert first_month(Aftershocks(mc=mc, background="90d"), data, *swarm)["excess"].max() > 3


def test_a_window_of_broken_hours_is_refused():
    with pytest.raises(ValidationError, match="such as 2h"):
        Aftershocks(window="90min")
