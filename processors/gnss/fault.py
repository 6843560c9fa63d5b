"""The moment magnitude that GNSS offsets give for recent earthquakes, for rules to use."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.errors import Problem
from zencho.core.hours import HOUR_US, Hours, to_us
from zencho.core.sentences import Instant, Paragraph, Sentence
from zencho.processors.gnss.fault_job import model_faults
from zencho.processors.gnss.fault_options import FaultOptions, regions_holding
from zencho.processors.gnss.source import Source
from zencho.processors.gnss.triggers import Trigger
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Basis, Field
from zencho.processors.offers import Watch
from zencho.processors.seismicity.silence import region_silence

if TYPE_CHECKING:
    from zencho.processors.gnss.estimate import Estimate

_TRIGGERS_AT_ONCE = 20
"""How many triggers' positions are read in one pass over the files."""


@dataclass(frozen=True)
class _Outcome:
    """A trigger's preferred model. `mw` is −∞ if there was no offset, and NaN if unknown."""

    mw: float
    residual_reduction: float = np.nan
    longitude: float = np.nan
    latitude: float = np.nan
    depth_km: float = np.nan

    @classmethod
    def of(cls, estimate: "Estimate") -> "_Outcome":
        if best := estimate.preferred:
            centre = best.longitude, best.latitude, best.depth_km
            return cls(best.mw, best.residual_reduction, *centre)
        return cls(-np.inf if estimate.is_known else np.nan)

    def regions(self, inputs: Inputs, trigger: Trigger) -> list[str]:
        """The regions that hold the hypocentre, or the centre of the fault."""
        regions = regions_holding(inputs, trigger.source)
        centre = Source(self.latitude, self.longitude, self.depth_km, self.mw)
        return regions + regions_holding(inputs, centre) if np.isfinite(self.mw) else regions


class Fault(FaultOptions):
    """The size of the largest recent earthquake, from a fault model of its GNSS offsets."""

    name: ClassVar[str] = "fault"
    fields: ClassVar[Mapping[str, Field]] = {
        "mw": Field("The largest moment magnitude in the window; below any number if none"),
        "residual_reduction": Field("The share of the squared offsets that its model explains"),
    }
    job_name: ClassVar[str] = "fault models"
    job_folder: ClassVar[str] = "faults"

    def watch_job(self, watch: Watch) -> None:
        model_faults(self, watch)

    def compute(
        self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours
    ) -> Mapping[str, FloatArray]:
        now_us = hours.times_us
        mw = np.full((len(hours), len(subjects)), -np.inf)
        fit, doubt = np.full_like(mw, np.nan), self._awaited(inputs, subjects, hours)
        for trigger, outcome in self._outcomes(inputs, hours):
            recent = now_us < trigger.origin_us + to_us(self.window)
            ready = now_us >= self._ready_us(trigger)
            counts = np.outer(recent & ready, np.isin(subjects, outcome.regions(inputs, trigger)))
            doubt |= counts & np.isnan(outcome.mw)
            larger = counts & (outcome.mw > mw)
            mw[larger], fit[larger] = outcome.mw, outcome.residual_reduction
        if not self.early_warnings:
            doubt |= np.transpose([region_silence(inputs, name).at(now_us) for name in subjects])
        mw[doubt & np.isinf(mw)] = np.nan
        return {"mw": mw, "residual_reduction": fit}

    def basis(self, inputs: Inputs, subject: str, hour: int) -> Basis:
        outcomes = self._outcomes(inputs, Hours(hour, hour))
        outcomes.sort(key=lambda pair: -np.nan_to_num(pair[1].mw, nan=0))
        notes = [
            self._note(trigger, outcome.mw, hour)
            for trigger, outcome in outcomes
            if subject in outcome.regions(inputs, trigger)
        ] or [Sentence("no earthquake has triggered a model in {span}", span=self.window)]
        return Basis(Paragraph([*notes[:5], *map(str, dict.fromkeys(self._unread(inputs)))], "; "))

    def _note(self, trigger: Trigger, mw: float, hour: int) -> Sentence:
        if np.isfinite(mw):
            result = Sentence("Mw {mw:.2f}", mw=mw)
        elif not np.isnan(mw):
            result = Sentence("no offset detected")
        elif self._ready_us(trigger) > hour * HOUR_US:
            result = Sentence("its window is not complete")
        else:
            result = Sentence("too few stations reported")
        size, origin = trigger.source.magnitude, Instant(trigger.origin_us)
        return Sentence("M{size:.1f} of {time}: {result}", size=size, time=origin, result=result)

    def _awaited(self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours) -> BoolArray:
        """Hours × subjects: where a window is still open, even one that later news will drop."""
        now_us, awaited = hours.times_us, np.zeros((len(hours), len(subjects)), bool)
        for trigger in self._candidates(inputs.catalog, now_us[0] - to_us(self.window), []):
            until_us = min(self._ready_us(trigger), trigger.origin_us + to_us(self.window))
            is_open = (now_us >= trigger.known_us) & (now_us < until_us)
            if is_open.any() and self._admits(trigger.source):
                held = np.isin(subjects, regions_holding(inputs, trigger.source))
                awaited |= np.outer(is_open, held)
        return awaited

    def _ready_us(self, trigger: Trigger) -> int:
        return max(trigger.known_us, trigger.window.after[1] + self.latency_us)

    def _unread(self, inputs: Inputs) -> list[Problem]:
        return inputs.cached((self, "unread"), list)

    def _outcomes(self, inputs: Inputs, hours: Hours) -> list[tuple[Trigger, _Outcome]]:
        """Models the triggers that bear on these hours. One not ready by the last is unknown.

        A catalogue does not say when a mechanism arrived, so these rest on models 1 to 3 alone.
        """
        unread, last_us = self._unread(inputs), hours.last * HOUR_US
        recent = self.triggers(inputs.catalog, hours.first * HOUR_US - to_us(self.window), unread)
        wanted = [trigger.without_mechanism() for trigger in recent if trigger.known_us <= last_us]
        ready = [trigger for trigger in wanted if self._ready_us(trigger) <= last_us]
        known: dict[Trigger, _Outcome] = inputs.cached((self, "outcomes"), dict)
        for trigger in ready:
            if trigger not in known and (kept := inputs.checkpoints.get(*self._key(trigger))):
                known[trigger] = _Outcome(*kept["outcome"].tolist())
        lacking = [trigger for trigger in ready if trigger not in known]
        for start in range(0, len(lacking), _TRIGGERS_AT_ONCE):
            batch = lacking[start : start + _TRIGGERS_AT_ONCE]
            spans = [trigger.window.span for trigger in batch]
            positions = self.files(unread.append).read_each(spans)
            for trigger, tracks in zip(batch, positions, strict=True):
                outcome = known[trigger] = _Outcome.of(self.estimate(trigger, tracks))
                # Files that were late have had an hour to come.
                if not np.isnan(outcome.mw) and self._ready_us(trigger) <= last_us - HOUR_US:
                    numbers = np.array(astuple(outcome))
                    inputs.checkpoints.put(*self._key(trigger), {"outcome": numbers})
        solved = {trigger: known[trigger] for trigger in ready}
        return [(trigger, solved.get(trigger, _Outcome(np.nan))) for trigger in wanted]

    def _key(self, trigger: Trigger) -> tuple[str, int]:
        return repr((self, trigger)), self._ready_us(trigger) // HOUR_US
