"""What there is to tell of one incident, as arrays and engine objects."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zencho.core.hours import HOUR_US, Hours
from zencho.engine.live.decisions import Decision, incident_decisions
from zencho.engine.results.findings import Findings
from zencho.engine.results.incidents import Incident
from zencho.observations.catalog import Catalog
from zencho.observations.channels import Channel
from zencho.reports.incident.traces import Fired, Tracer
from zencho.reports.records import Recorder, during

_LEAD_HOURS = 7 * 24, 60 * 24
_TAIL_HOURS = 24
_WEATHER = ("rain", "pressure", "temperature", "geomagnetic")


def incident_hours(findings: Findings, incident: Incident) -> Hours:
    """From its opening to its close, or to the last assessed hour."""
    return Hours(incident.opened, incident.closed or findings.hours.last)


@dataclass(frozen=True, eq=False)
class Facts(Recorder):
    incident: Incident

    @property
    def hours(self) -> Hours:
        return incident_hours(self.findings, self.incident)

    @property
    def shown(self) -> Hours:
        """The incident with some time before and after. Arrays are over these hours."""
        lead = int(np.clip(len(self.hours), *_LEAD_HOURS))
        last = min(self.hours.last + _TAIL_HOURS, self.findings.hours.last)
        return Hours(self.hours.first - lead, last)

    @cached_property
    def fired(self) -> list[Fired]:
        """In the order in which they began."""
        return Tracer(self.findings, self.incident.region, self.shown).fired(self.hours)

    @property
    def events_us(self) -> tuple[int, int]:
        """The span whose events count as the incident's: from a day before it opened."""
        return (self.hours.first - 24) * HOUR_US, self.hours.last * HOUR_US

    @cached_property
    def own_events(self) -> Catalog:
        return during(self.findings.inputs.events(self.incident.region), *self.events_us)

    @cached_property
    def channels(self) -> dict[str, Channel]:
        """All that watch the region."""
        every = self.findings.inputs.channels
        held = self.project.network.held("channel", [self.incident.region], [c.id for c in every])
        return {one.id: one for one, own in zip(every, held, strict=True) if own}

    def witnesses(self, fired: Fired) -> list[Channel]:
        """The channels that a rule rested on, weather aside. Cells rest on all the region's."""
        every = self.findings.inputs.corrector.channels
        names = self.channels if "cell" in fired.reads else fired.channels
        return [every[name] for name in names if every[name].kind not in _WEATHER]

    @cached_property
    def own_decisions(self) -> list[Decision]:
        return incident_decisions(self.project, self.decisions(), self.incident)
