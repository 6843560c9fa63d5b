"""The one way out: opens the findings of some hours, from the store or by a replay."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

from zencho.core.errors import Problem, ZenchoError, suggest
from zencho.core.hours import HOUR_US, Hours, to_us
from zencho.core.wording import Clock
from zencho.engine.assessing import assessor
from zencho.engine.assessing.data_doubts import uncounted
from zencho.engine.assessing.observing import observed_hours, read_inputs
from zencho.engine.definition.project import Project
from zencho.engine.explanation.verdict import Verdict, explain
from zencho.engine.results.findings import Findings
from zencho.engine.results.incidents import Incident
from zencho.engine.results.stored import Recall, StoredFindings, stored_findings
from zencho.engine.store.store import open_store, store_path
from zencho.processors.inputs import Inputs
from zencho.workflows.console import progress, warn

_REPLAYED_HOURS = 365 * 24


@contextmanager
def open_findings(
    project: Project,
    first: int | None = None,
    last: int | None = None,
    *,
    replay: bool = False,
    incident: str | None = None,
) -> Iterator[Findings]:
    """Yields the findings up to the hour `last`: by default the last stored, or the newest data.

    They are the stored ones if those hold that hour, unless `first` or `replay` asks for a replay.
    That starts by default a year before its end, or before the opening in an `incident`'s id.
    """
    if first is None and not replay and store_path(project.folder).exists():
        with open_store(project.folder) as store:
            if (hours := store.hours) and (last is None or last in hours):
                stored = stored_findings(store, Recall(project))
                yield stored
                for fault in stored.faults.values():
                    warn(fault)
                return
        if hours:
            span = Clock(project.display_zone).span(hours)
            warn(Problem(f"the store holds {span}, and not that hour. This is a replay."))
    inputs = read_inputs(project, warn)
    observed = observed_hours(inputs)
    if last is None:
        if observed is None:
            raise ZenchoError("there are no observations yet, so there is nothing to show.")
        last = min(observed.last, time.time_ns() // 1000 // HOUR_US)
    if first is None:
        anchor = min(_opening(incident) or last, last)
        first = min(anchor, max(anchor - _REPLAYED_HOURS, observed.first if observed else anchor))
    elif first > last:
        raise ZenchoError("--from is after the last hour to replay.")
    yield replayed(project, Hours(first, last), inputs)


@contextmanager
def open_stored(project: Project, recall: Recall | None = None) -> Iterator[StoredFindings]:
    """Yields the stored findings, or raises if there are none. A server keeps one `recall`."""
    with open_store(project.folder) as store:
        yield stored_findings(store, recall or Recall(project))


def replayed(
    project: Project, hours: Hours, inputs: Inputs | None = None, scheduler: str | None = None
) -> Findings:
    """Assesses these hours, with every region normal at first, and stores nothing.

    With the address of a `scheduler`, its cluster computes the parameters.
    """
    inputs = inputs or read_inputs(project, warn)
    if scheduler is not None:
        from zencho.engine.parallel.parameters import computed_by
        from zencho.engine.parallel.workers import open_workers

        with open_workers(scheduler=scheduler) as workers:
            remote = computed_by(workers, project, inputs, warn)
            return Findings(project, inputs, replayed(remote, hours, inputs).history)
    with progress("Assessing") as step:
        observed = observed_hours(inputs)
        if not (observed and observed.overlap(hours)):
            span = observed and Clock(project.display_zone).span(observed)
            have = f"run from {span}" if span else "are none"
            warn(Problem(f"no observation falls in these hours. The observations {have}."))
        for doubt in (*project.entries.warnings, *uncounted(project, inputs)):
            warn(doubt)
        return Findings(project, inputs, assessor.replay(project, inputs, hours, warn, step))


def explained(
    project: Project, region: str, hour: int | None, first: int | None = None
) -> tuple[Project, Verdict]:
    """Explains a region at an hour, by default the last. Returns it with that hour's project."""
    if not store_path(project.folder).exists():
        project.region_id(region)  # A misspelt name need not wait for a replay.
    with open_findings(project, first, hour) as findings:
        hour = findings.hours.last if hour is None else hour
        project = findings.under(hour).project
        return project, explain(findings, project.region_id(region), hour)


def chosen_incident(findings: Findings, name: str | None) -> Incident:
    """Returns the incident with this id, or the latest of this region, or the latest of all."""
    project, every = findings.project, findings.incidents
    for incident in reversed(every):
        if name in (incident.id, incident.region, None):
            then = findings.under(incident.opened).project
            if name or incident.region in then.regions:
                then.region_id(incident.region)
                return incident
    hours = Clock(project.display_zone).span(findings.hours)
    where = f"in the {'stored' if findings.is_stored else 'replayed'} hours, {hours}"
    mend = "Give --from and --to to replay others."
    if name is None or name in project.regions:
        raise ZenchoError(f"{name or 'the project'} has had no incident {where}. {mend}")
    hint = suggest(name, [*(incident.id for incident in every), *project.regions.ids])
    raise ZenchoError(f'there is no incident or region "{name}" {where}. {hint} {mend}')


def _opening(incident: str | None) -> int | None:
    """Returns the hour in an incident's id."""
    if match := re.search(r"-(\d{8}T\d\d)Z$", incident or ""):
        with suppress(ValueError):
            return to_us(datetime.strptime(match[1], "%Y%m%dT%H").replace(tzinfo=UTC)) // HOUR_US
    return None
