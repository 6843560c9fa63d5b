"""Runs the watch jobs that processors offer, and gives each its view of the cycle."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import get_args

from zencho.core.errors import Problem
from zencho.core.hours import HOUR_US, to_us
from zencho.engine.definition.parameters import Parameter, is_plugin
from zencho.engine.definition.project import Project
from zencho.engine.store.store import STATE_FOLDER
from zencho.notifications.announcing import Notice, announce_notice
from zencho.processors.inputs import Inputs
from zencho.processors.offers import Feature, MessageKind, Offers, WatchView, offer_errors
from zencho.watch.cycle import Cycle, Job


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
        title, lines = message_text(project, content)
        body = "\n".join([*lines, str(page)] if page else lines)
        notice_id = f"{self._processor.name}.{self.parameter}-{message_id}"
        notice = Notice(notice_id, kind, title, body, region and project.region_id(region))
        return announce_notice(project, self._cycle.store, notice, self.now_us)
