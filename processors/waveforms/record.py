"""What one station recorded of one event."""

from dataclasses import dataclass

from zencho.core.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Recording:
    """An unbroken stretch of a seismogram. Times are in seconds after the origin."""

    station: str
    samples: FloatArray
    """Ground velocity, a row for each of one to three components, with no gap."""
    rate_hz: float
    start_s: float
    distance_km: float
    """From the hypocentre."""
    p_s: float
    s_s: float
    passband_hz: tuple[float, float] | None = None
    """Where the samples are true m/s. None if they are counts, which serve for the coda alone."""

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.samples.T) / self.rate_hz

    def span(self, from_s: float, to_s: float) -> slice:
        """The samples between these times, as far as there are any."""
        first, last = (max(round((at - self.start_s) * self.rate_hz), 0) for at in (from_s, to_s))
        return slice(first, last)
