"""Runs the watch jobs that processors offer, and gives each its view of the cycle."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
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
from zencho.processors.offers import Feature, MessageKind, Offers, offer_errors
from zencho.watch.cycle import Cycle, Job


def processor_jobs(project: Project) -> dict[str, Job]:
    """Returns a job for each parameter whose processor offers one, by the name in its alarm."""
    jobs: dict[str, Job] = {}
    for parameter in project.parameters.values():
        if (offers := Offers.of(parameter.processor)).watch_job:
            name = offers.job_name or f"parameter {parameter.name}"
            jobs[f"{name} of {parameter.name}" if name in jobs else name] = partial(_run, parameter)
    return jobs


def _run(parameter: Parameter, cycle: Cycle) -> None:
    offers = Offers.of(parameter.processor)
    assert offers.watch_job
    with offer_errors(is_plugin(parameter.processor)):
        offers.watch_job(_Watch(cycle, parameter.name, parameter.processor.name, offers.job_folder))


@dataclass(frozen=True)
class _Watch:
    """Implements `offers.Watch`, which documents its members."""

    _cycle: Cycle
    parameter: str
    _processor: str
    _job_folder: str

    @property
    def now_us(self) -> int:
        return self._cycle.now_us

    @property
    def assessed_us(self) -> int:
        stored, wait_us = self._cycle.store.hours, to_us(self._cycle.project.settings.watch.wait)
        return min(self.now_us, (stored.last + 1) * HOUR_US + wait_us) if stored else self.now_us

    @property
    def inputs(self) -> Inputs:
        return self._cycle.inputs

    @property
    def folder(self) -> Path:
        folder = self._cycle.project.folder / STATE_FOLDER / self._job_folder / self.parameter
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
        notice_id = f"{self._processor}.{self.parameter}-{message_id}"
        notice = Notice(notice_id, kind, title, body, region and project.region_id(region))
        return announce_notice(project, self._cycle.store, notice, self.now_us)
