"""The order of a cycle's work, and the jobs around the assessment, none of which can stop it.

A job is a function of the Cycle. If it raises, that is a health alarm until it next succeeds.
"""

from collections.abc import Callable, Mapping

from zencho.core.errors import Problem, ZenchoError
from zencho.core.hours import Hours
from zencho.engine.assessing.assessor import Progress
from zencho.engine.live.retention import apply_retention
from zencho.engine.store.outbox import letter_count
from zencho.engine.store.store import STATE_FOLDER
from zencho.engine.store.watch import job_hour, save_job_hour
from zencho.watch.cycle import Cycle, Job
from zencho.watch.processor_jobs import processor_jobs


def once_stored(name: str, work: Callable[[Cycle, Hours], None], every_hours: int = 1) -> Job:
    """Makes a job that is given the stored hours that it has not yet done, even after a crash."""

    def job(cycle: Cycle) -> None:
        stored, done = cycle.store.hours, job_hour(cycle.store, name)
        if stored and (done is None or stored.last - done >= every_hours):
            work(cycle, Hours(stored.first if done is None else done + 1, stored.last))
            save_job_hour(cycle.store, name, stored.last)

    return job


def _write_reports(cycle: Cycle, hours: Hours) -> None:
    touched = [
        incident
        for incident in cycle.findings.incidents
        if incident.region in cycle.project.regions
        and (incident.closed or hours.last) >= hours.first
    ]
    if touched:
        from zencho.reports.incident.page import write_reports

        write_reports(cycle.findings, touched, cycle.project.folder / STATE_FOLDER / "reports")
        cycle.outcome.reported = True


def _thin(cycle: Cycle, hours: Hours) -> None:
    # Age counts from the last stored hour, so that nothing goes before it has been assessed.
    apply_retention(cycle.project, cycle.archive, hours.last)
    cycle.archive.sweep()


def _locate(cycle: Cycle) -> None:
    if options := cycle.project.settings.waveforms:
        from zencho.watch.locating import locate_events

        locate_events(cycle, options)


BEFORE: dict[str, Job] = {"locating": _locate}
"""Those that make observations: what they write into a source's folder is taken in at once."""
AFTER: dict[str, Job] = {
    "reports": once_stored("reports", _write_reports),
    "compaction": lambda cycle: cycle.archive.compact(),
    "retention": once_stored("retention", _thin, every_hours=24),
}
"""Those that follow the assessment and its messages."""


def turn(
    cycle: Cycle,
    due: Callable[[], Hours],
    progress: Progress | None = None,
    feed_pause_s: float = 0,
) -> None:
    """Does a cycle's work. `due` is asked which hours to assess once the new data are in."""
    faults = _attempt(BEFORE, cycle)
    cycle.take_in(feed_pause_s)
    cycle.assess(due(), progress)
    faults |= _attempt({"extra assessment": Cycle.assess_large_earthquakes}, cycle)
    cycle.deliver()
    waiting = letter_count(cycle.store)
    cycle.check(
        {
            "job": faults | _attempt(processor_jobs(cycle.project) | AFTER, cycle),
            "route": cycle.failing_routes(),
        }
    )
    if letter_count(cycle.store) != waiting:
        cycle.deliver()


def _attempt(jobs: Mapping[str, Job], cycle: Cycle) -> dict[str, str]:
    faults = {}
    for name, job in jobs.items():
        try:
            job(cycle)
        except Exception as error:
            cause = str(error) if isinstance(error, ZenchoError | OSError) else repr(error)
            faults[name] = f'The job "{name}" has failed: {cause}'
            cycle.warn(Problem(faults[name]))
    return faults
