"""However files came to be as they are, the archive holds what they now say."""

from collections import defaultdict
from itertools import count

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from support.live import SAMPLE_HEADER, START, archived, at, make_project, write
from zencho.core.errors import unheard
from zencho.core.hours import HOUR_US, Hours
from zencho.engine.assessing.observing import read_inputs, take_in
from zencho.engine.definition.project import load_project
from zencho.observations.archive.archive import open_archive
from zencho.observations.archive.cache import open_cache
from zencho.observations.feeds.feed import Visit

PROJECT = """channels: channels.csv
series: {path: samples/*, stuck_after: never}
catalog: events/*
"""
EVENT_HEADER = "time,latitude,longitude,depth,magnitude,id,type\n"
LAST = 300
SPAN = Hours(START, START + LAST + 1)
"""Long enough for several restart points, and for two pages of tiles."""

half_hours = st.sampled_from([1, 2, 3, 60, 61, 200, 201, 202, 420, 421, 590, 591])
sample = st.tuples(half_hours, st.sampled_from("AB"))
event = st.tuples(st.integers(1, 8), st.sampled_from(["earthquake", "earthquake", "deleted"]))
edits = st.lists(
    st.tuples(
        st.sampled_from(["add", "add", "correct", "withdraw", "reverse"]),
        st.integers(0, 2),
        st.one_of(st.tuples(st.just("samples"), sample), st.tuples(st.just("events"), event)),
        st.booleans(),
    ),
    min_size=4,
    max_size=25,
)


def edited(rows, action, row):
    """Rows end with a number that no other has. Only a row within a file's span can be withdrawn,
    since a file that has lost its ends may merely have been rotated."""
    target = row[-1] % len(rows) if rows else None
    if action == "add" or target is None:
        return [*rows, row]
    if action == "correct":
        return [*rows[:target], (*rows[target][:2], row[-1]), *rows[target + 1 :]]
    if action == "reverse":
        return rows[::-1]
    alike = [other[0] for other in rows if other[1] == rows[target][1] or len(other[1]) > 1]
    return rows[:target] + rows[target + 1 :] if min(alike) < rows[target][0] < max(alike) else rows


def save(folder, kind, number, rows):
    if kind == "samples":
        lines = [f"{at(0, 30 * half)},{channel},{value}\n" for half, channel, value in rows]
    else:
        lines = [f"{at(30 * n)},35.5,139.5,10,{size / 10},e{n},{what}\n" for n, what, size in rows]
    header = SAMPLE_HEADER if kind == "samples" else EVENT_HEADER
    write(folder / kind / f"{number}.csv", header + "".join(lines))


def by_hand(files):
    """The hourly means and the earthquakes, where the last row for an instant or an id stands."""
    rows = {
        kind: [r for key in sorted(files) if key[0] == kind for r in files[key]]
        for kind, _ in files
    }
    hours = defaultdict(list)
    for (half, channel), value in {row[:2]: row[2] for row in rows.get("samples", ())}.items():
        hours[-(-half // 2), "AB".index(channel)].append(value)
    means = np.full((len(SPAN), 2), np.nan)
    for place, values in hours.items():
        means[place] = np.mean(values)
    latest = sorted({row[0]: row for row in rows.get("events", ())}.values())
    return means, [(f"e{n}", size / 10) for n, what, size in latest if what == "earthquake"]


def contents(inputs):
    events = inputs.catalog[inputs.catalog.type == "earthquake"]
    return inputs.series.hourly(["A", "B"], SPAN).value, [
        *zip(events.id, events.magnitude, strict=True)
    ]


@pytest.mark.slow
@settings(max_examples=30)
@given(edits)
@example([(action, 0, ("samples", (1, "A")), True) for action in ("add", "add", "reverse")])
@example([(action, 0, ("events", (1, "earthquake")), True) for action in ("add", "add", "reverse")])
def test_after_revisions_and_withdrawals_in_any_order_it_equals_the_files(tmp_path_factory, steps):
    folder = make_project(tmp_path_factory.mktemp("history"), PROJECT)
    project, files, seen, numbers = load_project(folder), defaultdict(list), [], count(1)
    with open_archive(folder / "a") as archive, open_cache(folder / "c") as cache:
        for step, (action, number, (kind, row), looks) in enumerate(steps, 1):
            files[kind, number] = edited(files[kind, number], action, (*row, next(numbers)))
            save(folder, kind, number, files[kind, number])
            if looks or step == len(steps):
                take_in(project, archive, Visit(step * HOUR_US, patient=False))
                archive.compact()
                inputs = archived(project, archive, cache, SPAN.last)
                seen.append((archive.mark, by_hand(files), contents(inputs)))
        fresh = read_inputs(project, unheard)
        assert_array_equal(
            *(each.series.hourly(["A", "B"], SPAN).flags for each in (inputs, fresh))
        )
        assert inputs.series.health == fresh.series.health
        for mark, (means, earthquakes), then in seen:
            again = contents(archived(project, archive, cache, SPAN.last, mark=mark))
            for found in (then, again):
                assert_allclose(found[0], means, rtol=1e-12)
                assert found[1] == earthquakes
