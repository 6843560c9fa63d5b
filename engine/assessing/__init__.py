"""From observations to rule states, indices and levels, over any span of hours."""
