import sys
import threading
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from zencho.core.errors import ZenchoError
from zencho.engine.assessing.statechart import Latch, Signal, Statechart

CHART = Statechart()


def plainly(latch, signal):
    if signal == Signal.RELEASE:
        return Latch.CLEAR
    if signal == Signal.RAISE or (signal, latch) == (Signal.CONFIRM, Latch.PROPOSED):
        return Latch.SET
    if (signal, latch) == (Signal.PROPOSE, Latch.CLEAR):
        return Latch.PROPOSED
    return Latch.REJECTED if (signal, latch) == (Signal.REJECT, Latch.PROPOSED) else latch


@given(st.sampled_from(Latch), st.lists(st.sampled_from(Signal), max_size=60))
def test_the_chart_agrees_with_a_plain_state_machine(latch, signals):
    assert CHART.run(latch, signals) == [*accumulate(signals, plainly, initial=latch)][1:]


@pytest.mark.slow
def test_it_serves_more_regions_than_a_ruleset_holds_and_starts_no_thread():
    threads = threading.active_count()
    chart = Statechart()
    assert all(chart.run(Latch.CLEAR, [Signal.RAISE]) == [Latch.SET] for _ in range(3000))
    assert threading.active_count() <= threads


def test_a_build_that_does_not_import_is_told_with_its_mend(monkeypatch):
    monkeypatch.setitem(sys.modules, "durable", None)
    with pytest.raises(ZenchoError, match="CPPFLAGS=-DPyEval_CallObject"):
        Statechart()
