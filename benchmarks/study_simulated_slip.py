"""What `stack` detects on a simulated network of 40 channels with shared noise.

cutde computes the slips. The defaults were chosen on other seeds than these.
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.slip_trials import cost_of_an_earlier_slip, event_trials, quiet_trial
from support.slow_slip import TOKAI

SEEDS = range(1000, 1050)


def events(*, on_cell, **options):
    trials = [
        trial for seed in SEEDS for trial in event_trials(seed, 1, on_cell=on_cell, **options)
    ]
    found = [trial for trial in trials if trial.detected]
    print(
        f"  {len(trials)} slips {'on a cell' if on_cell else 'anywhere'}, at 0.3 above a limit of "
        f"{np.median([each.limit_mw for each in trials]):.2f}: {len(found)} detected, within "
        f"{np.median([each.error_km for each in found]):.1f} km and "
        f"{np.median([abs(each.error_mw) for each in found]):.3f} in Mw in the median. A cell over "
        f"60 km away had z of 3 in {sum(each.distant_rose for each in trials)}, and was detected "
        f"in {sum(each.distant_detected for each in trials)}."
    )


def main():
    for weights in ("covariance", "equal"):
        print(weights)
        events(on_cell=True, weights=weights)
        events(on_cell=False, weights=weights)
        alarms, scatter = np.mean([quiet_trial(n, 180, weights=weights) for n in SEEDS[:12]], 0)
        print(f"  Six quiet years: {alarms:.2%} of hours detect; z scatters by {scatter:.2f}.")
        costs = [cost_of_an_earlier_slip(seed, weights) for seed in SEEDS[:20]]
        print(
            f"  An earlier slip costs {np.median(costs):.3f} in Mw, and at worst {max(costs):.3f}."
        )
    print("covariance, with cells 12 km apart")
    events(on_cell=False, cells=TOKAI | {"spacing_km": 12})


if __name__ == "__main__":
    main()
