"""The order of a cycle's work, and the jobs around the assessment, none of which can stop it.

A job is a function of the Cycle. If it raises, that is a health alarm until it next succeeds.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import get_args

from zencho.core.errors import Problem, ZenchoError
from zencho.core.hours import HOUR_US, Hours, to_us
from zencho.engine.assessing.assessor import Progress
from zencho.engine.definition.parameters import Parameter, is_plugin
from zencho.engine.definition.project import Project
from zencho.engine.live.retention import apply_retention
from zencho.engine.store.outbox import letter_count
from zencho.engine.store.store import STATE_FOLDER
from zencho.engine.store.watch import job_hour, save_job_hour
from zencho.notifications.announcing import Notice, announce_notice
from zencho.processors.inputs import Inputs
from zencho.processors.offers import Feature, MessageKind, Offers, WatchView, offer_errors
from zencho.reports.i18n.language import Language
from zencho.watch.cycle import Cycle

Job = Callable[[Cycle], None]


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
"""The jobs that make observations. What they write into a source's folder is taken in at once."""
AFTER: dict[str, Job] = {
    "reports": once_stored("reports", _write_reports),
    "compaction": lambda cycle: cycle.archive.compact(),
    "retention": once_stored("retention", _thin, every_hours=24),
}
"""The jobs that follow the assessment and its messages."""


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


def cause(error: Exception) -> str:
    """Words an error for an alarm. One that is not expected is shown with its type."""
    return str(error) if isinstance(error, ZenchoError | OSError) else repr(error)


def _attempt(jobs: Mapping[str, Job], cycle: Cycle) -> dict[str, str]:
    """Runs every job, and returns the message of each that failed, by its name."""
    faults = {}
    for name, job in jobs.items():
        try:
            job(cycle)
        except Exception as error:
            faults[name] = f'The job "{name}" has failed: {cause(error)}'
            cycle.warn(Problem(faults[name]))
    return faults


def processor_jobs(project: Project) -> dict[str, Job]:
    """Returns a job for each parameter whose processor offers one, by the name in its alarm."""
    jobs: dict[str, Job] = {}
    for parameter in project.parameters.values():
        if (offers := Offers.of(parameter.processor)).watch_job:
            name = offers.job_name or f"parameter {parameter.name}"
            job = partial(_run, parameter, offers.watch_job)
            jobs[f"{name} of {parameter.name}" if name in jobs else name] = job
    return jobs


def _run(parameter: Parameter, job: Callable[[WatchView], None], cycle: Cycle) -> None:
    with offer_errors(is_plugin(parameter.processor)):
        job(_Watch(cycle, parameter))


class _Watch:
    """Implements `offers.WatchView`, which documents its members."""

    def __init__(self, cycle: Cycle, parameter: Parameter) -> None:
        self._cycle, self._processor = cycle, parameter.processor
        self.parameter, self.now_us = parameter.name, cycle.now_us
        stored, wait_us = cycle.store.hours, to_us(cycle.project.settings.watch.wait)
        due_us = (stored.last + 1) * HOUR_US + wait_us if stored else self.now_us
        self.assessed_us = min(self.now_us, due_us)

    @property
    def inputs(self) -> Inputs:
        return self._cycle.inputs

    @property
    def folder(self) -> Path:
        state = self._cycle.project.folder / STATE_FOLDER
        folder = state / Offers.of(self._processor).job_folder / self.parameter
        folder.mkdir(parents=True, exist_ok=True)
        return folder

    def warn(self, problem: Problem | str) -> None:
        self._cycle.warn(problem if isinstance(problem, Problem) else Problem(str(problem)))

    def publish(self, name: str, content: object, features: Iterable[Feature] = ()) -> Path:
        from zencho.reports.sources.offered import publish_content

        if not re.fullmatch(r"[\w.+-]+", name):
            raise ValueError(f'"{name}" cannot name a page. Use letters, digits and . + - _')
        return publish_content(self._cycle.project, f"{self.parameter}-{name}", content, features)

    def tell(
        self,
        message_id: str,
        content: object,
        *,
        kind: MessageKind = "earthquake",
        region: str | None = None,
        page: Path | None = None,
    ) -> bool:
        from zencho.reports.sources.offered import message_text

        project = self._cycle.project
        if kind not in get_args(MessageKind):  # No route would take it.
            raise ValueError(f"kind must be one of: {', '.join(get_args(MessageKind))}.")
        foot = [*filter(None, [project.settings.notify.link, str(page)])] if page else []

        def worded(code: str) -> tuple[str, str]:
            title, lines = message_text(project, content, Language(code))
            return title, "\n".join([*lines, *foot])

        notice_id = f"{self._processor.name}.{self.parameter}-{message_id}"
        region = region and project.region_id(region)
        notice = Notice(notice_id, kind, *worded("en"), region, ja=worded("ja"))
        return announce_notice(project, self._cycle.store, notice, self.now_us)
