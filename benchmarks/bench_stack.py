"""CPU seconds for a year of stacks, one live hour and one inversion, against their budgets."""

import numpy as np
from measuring import figure, timed

from support.slow_slip import FIRST, Slip, inputs_of, network, noise, run, stack
from zencho.core.hours import Hours
from zencho.processors.slow_slip.slip import find_source

NANKAI = (132.0, 138.5, 33.0, 35.3)
WARM_UP = 32 * 24


def scene(stations, hours):
    """With a slip every 60 days, and an outage of a few hours at each channel every month."""
    channels, random = network(stations, box=NANKAI), np.random.default_rng(0)
    values = noise(channels, hours)
    for start in range(WARM_UP, hours, 60 * 24):
        values = Slip(137.3, 34.9, 6.0).added_to(values, channels, start, start + 96)
    for _ in range(len(channels) * hours // 720):
        start = random.integers(hours)
        values[start : start + random.integers(1, 12), random.integers(len(channels))] = np.nan
    return channels, values


def once(what, budget, work):
    figure(what, timed(work, runs=1)[1], "s", most=budget)


def main():
    processor = stack(cells="builtin:tokai-nankai")
    last = WARM_UP + 365 * 24
    channels, values = scene(50, last + 1)
    inputs = inputs_of(channels, values)
    run(processor, inputs_of(channels, values), 0, 0)
    cells = len(processor.subjects(inputs))
    what = f"A year of stacks, {cells} cells, 100 channels"
    once(what, 20, lambda: run(processor, inputs, 0, last))
    slipping = Hours(FIRST + WARM_UP, FIRST + WARM_UP + 96)
    fresh = inputs_of(channels, values)
    once("A slow-slip inversion", 10, lambda: find_source(processor, fresh, slipping))

    now = 70 * 24 + 23
    channels, values = scene(200, now + 1)
    earlier = inputs_of(channels, values[:-1])
    run(processor, earlier, now - 1, now - 1)
    live = inputs_of(channels, values, checkpoints=earlier.checkpoints)
    once("A live hour's stack, 400 channels", None, lambda: run(processor, live, now, now))


if __name__ == "__main__":
    main()
