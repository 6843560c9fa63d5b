"""A processor of your own: how deep the region's latest earthquakes are."""

from typing import ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from zencho import Basis, Field, Processor, Section


class MedianDepth(Processor):
    """The median depth of the latest earthquakes, which falls as magma rises."""

    name: ClassVar = "median_depth"
    fields: ClassVar = {"value": Field("The median depth", "km")}

    events: int = 30
    """How many of the latest earthquakes to take."""

    def compute(self, inputs, subjects, hours):
        value = np.full((len(hours), len(subjects)), np.nan)
        for column, region in enumerate(subjects):
            quakes = inputs.events(region)
            seen = quakes.time_us.searchsorted(hours.times_us, side="right")
            known = (seen >= self.events) & ~inputs.silent(region, hours)
            if known.any():
                latest = sliding_window_view(quakes.depth_km, self.events)
                value[known, column] = np.median(latest[seen[known] - self.events], axis=1)
        return {"value": value}

    def basis(self, inputs, subject, hour):
        quakes = inputs.events(subject)
        latest = quakes[quakes.time_us <= hour * 3_600_000_000][-self.events :]
        return Basis(f"{len(latest)} of the {self.events} earthquakes that it needs", latest)

    def report_sections(self, inputs, subjects, hours):
        quakes = self.basis(inputs, subjects[0], hours.last).events

        def draw(figure):
            axes = figure.subplots()
            axes.plot(quakes.time_us.astype("datetime64[us]"), quakes.depth_km, ".")
            axes.set(xlabel="UTC", ylabel="Depth, km")
            axes.invert_yaxis()

        if len(quakes):
            sentence = (
                f"The latest {len(quakes)} lie about {np.median(quakes.depth_km):.1f} km deep."
            )
            yield Section("Depths of the earthquakes", [sentence], draw=draw)
