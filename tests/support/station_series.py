"""Small networks of simulated channels, for the tests of the series processors."""

import numpy as np

from zencho.core.hours import Hours
from zencho.observations.catalog import Catalog
from zencho.observations.channels import Channel
from zencho.observations.series.hourly import Series
from zencho.processors.checkpoints import Checkpoints
from zencho.processors.corrections.options import Correction
from zencho.processors.inputs import Inputs

START = 438_288
"""2020-01-01T00:00Z."""
DAY = 24


def network(kind, columns, *, flags=None, last=None, corrections=(), checkpoints=None, **others):
    """Inputs from hourly values that begin at START.

    `columns` maps channel ids, whose station is the part before any dot, to values; or it is one
    array of hours × channels, named A, B and so on. `others` adds one channel each of other kinds.
    """
    if not isinstance(columns, dict):
        table = np.asarray(columns, dtype=float).reshape(len(columns), -1)
        columns = {chr(65 + n) if n < 26 else f"S{n}": x for n, x in enumerate(table.T)}
    kinds = dict.fromkeys(columns, kind) | {name: name for name in others}
    values = np.column_stack([*columns.values(), *others.values()])
    channels = tuple(Channel(n, n.split(".")[0], k, 35.0, 139.0) for n, k in kinds.items())
    hours = Hours(START, START + len(values) - 1)
    series = Series.from_hourly(list(kinds), hours, values, flags=flags, last=last)
    return Inputs(
        None,
        Catalog,
        channels=channels,
        load_series=lambda: series,
        corrections=tuple(map(Correction.model_validate, corrections)),
        checkpoints=checkpoints or Checkpoints(),
    )


def run(processor, inputs, first=0, last=None):
    """Its fields from row `first` to row `last`: vectors if there is one subject, else tables."""
    subjects = processor.subjects(inputs)
    hours = Hours(START + first, inputs.series.span.last if last is None else START + last)
    fields = processor.compute(inputs, subjects, hours)
    return {name: x[:, 0] if len(subjects) == 1 else x for name, x in fields.items()}


def note(processor, inputs, row, channel="A"):
    return processor.basis(inputs, channel, START + row).note


def noise(days, channels=1, *, white=1.0, walk=0.0, seed=0):
    """Hours × channels of white noise and a random walk, both given by their hourly size."""
    shape, random = (days * DAY, channels), np.random.default_rng(seed)
    return white * random.normal(size=shape) + walk * random.normal(size=shape).cumsum(axis=0)


def every(step, values):
    """The same values, sampled only every `step` hours."""
    sampled = np.full(np.shape(values), np.nan)
    sampled[::step] = values[::step]
    return sampled


def episodes(marks, apart=DAY):
    """The number of runs of true in hours × channels, joining those within `apart` hours."""
    columns = np.asarray(marks).reshape(len(marks), -1).T
    return sum(int((np.diff(np.flatnonzero(x), prepend=-apart - 1) > apart).sum()) for x in columns)
