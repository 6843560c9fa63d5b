"""Finds the slip that explains the changes in a stack's channels between two hours."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from zencho.core.arrays import BoolArray
from zencho.core.errors import ZenchoError
from zencho.core.hours import Hours, format_hour, hour_count
from zencho.observations.series.hourly import STANDING_HOURS
from zencho.processors.inputs import Inputs
from zencho.processors.slow_slip.changes import change_over, lag_changes
from zencho.processors.slow_slip.inversion import SQUARE_KM, Inversion, Observed, invert
from zencho.processors.slow_slip.noise import quiet_changes, quiet_rows, shared_noise
from zencho.processors.slow_slip.scan import read_levels, slipping_rows
from zencho.processors.slow_slip.stack import Stack

CLEAR_Z = 5.0
"""With eight parameters free, noise alone often gives a fault a z of 3 or 4."""


@dataclass(frozen=True)
class SlipSource:
    hours: Hours
    inversion: Inversion
    left_out: tuple[str, ...]
    """Channels that lack a change or a noise, or that jumped."""

    @property
    def is_clear(self) -> bool:
        return self.inversion.z >= CLEAR_Z


def find_source(
    stack: Stack, inputs: Inputs, hours: Hours, cells: BoolArray | None = None
) -> SlipSource:
    """Inverts the change from the first hour to the last, less the trend, over the `cells`.

    The trend and the noise are those of the stack's lag that is nearest to the span, from before
    the span. The noise is scaled to the span as a random walk's would be, but never down.
    """
    span, channels = len(hours) - 1, stack.network(inputs)
    if span < 1:
        raise ZenchoError("a change needs two different hours. Give a later --to.")
    if not channels:
        raise ZenchoError(f"the project has no channel of {', '.join(stack.kind)} to invert.")
    scan = min(stack.scans(inputs), key=lambda scan: abs(np.log(scan.lag / span)))
    scan.run(hours)
    lag_hours, (start, end) = scan.lag, stack.spans(timedelta(hours=scan.lag))[0]
    now = min(hours.first + end, hours.last)
    read = Hours(now, hours.last).back(2 * start + lag_hours)
    read = read.back(hour_count(stack.average) + STANDING_HOURS)
    level, breaks, known = read_levels(stack, inputs, channels, read)
    change = change_over(level[-span - 1 :], breaks[-span - 1 :], span)[0]
    changes = lag_changes(level, breaks, known, read, lag_hours)
    rows = quiet_rows(changes, now, (start, end), *slipping_rows(stack, changes, scan.sighted))
    if not len(rows):
        raise ZenchoError(
            f"there is too little data before {format_hour(hours.first)} to learn the trend and "
            'the noise. Take a later span, or shorten the stack\'s "noise" or "lag".'
        )
    quiet = quiet_changes(changes, rows, np.isfinite(change) & known[-1])
    if len(quiet.columns) < 3:
        raise ZenchoError(
            f"a fault needs 3 channels with corrected values at both {format_hour(hours.first)} "
            f"and {format_hour(hours.last)}, and only {len(quiet.columns)} of {len(channels)} have "
            "them. Take other hours, or add channels."
        )
    noise, lags = shared_noise(quiet), span / lag_hours
    shared = noise.covariance if stack.weights == "covariance" else np.eye(len(quiet.columns))
    # The trend's own error grows in step with the span.
    growth = max(1.0, lags) + lags**2 * lag_hours / (len(rows) * changes.step)
    observed = Observed(
        tuple(channels[column] for column in quiet.columns),
        change[quiet.columns] - noise.drift * lags,
        shared * np.outer(quiet.scatter, quiet.scatter) * growth * max(1.0, noise.flattery),
    )
    jumped = [column for column, hour in scan.jumps.items() if hour > hours.first]
    observed = observed[~np.isin(quiet.columns, jumped)]
    squares = stack.squares(inputs, SQUARE_KM)[slice(None) if cells is None else cells]
    inversion = invert(observed, squares, inputs.channels, stack.rigidity)
    if inversion is None:
        raise ZenchoError("no forward slip on any cell explains any of the changes.")
    left_out = tuple(channel.id for channel in channels if channel not in observed.channels)
    return SlipSource(hours, inversion, left_out)
