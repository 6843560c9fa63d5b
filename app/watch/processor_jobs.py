"""The job that fits a fault to each triggering earthquake as soon as its window is complete."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from zencho.core.durable import write_durably
from zencho.core.errors import Problem
from zencho.core.hours import DAY_US, HOUR_US, SECOND_US, to_datetime, to_us
from zencho.engine.definition.project import Project
from zencho.engine.store.store import STATE_FOLDER
from zencho.notifications.announcing import Notice, announce_notice
from zencho.processors.gnss.source import Mechanism, Source
from zencho.processors.gnss.triggers import Trigger
from zencho.watch.cycle import Cycle, Job

if TYPE_CHECKING:
    from zencho.observations.positions.track import Track
    from zencho.processors.gnss.estimate import Estimate
    from zencho.processors.gnss.fault import Fault

_PATIENCE_US = 120 * SECOND_US
"""How long to wait for the last epochs, when most stations have not sent them yet."""
_LATE_FILES_US = 2 * HOUR_US
"""For this long, stations that lacked positions are looked for again."""
_ALWAYS_TOLD = 6.5
"""From this magnitude, that no fault was found is news too."""
_RETOLD_MW = 0.2


@dataclass(frozen=True)
class _Record:
    """What has been done about one earthquake. Its name stays when its origin is revised."""

    name: str
    trigger: Trigger
    retry_us: int | None = None
    told_mw: float | None = None

    @classmethod
    def read(cls, path: Path) -> "_Record":
        data = json.loads(path.read_text(encoding="utf-8"))
        trigger, angles = data["trigger"], data["trigger"]["source"]["mechanism"]
        source = Source(**trigger["source"] | {"mechanism": angles and Mechanism(*angles)})
        return cls(**data | {"trigger": Trigger(**trigger | {"source": source})})

    def is_due(self, trigger: Trigger, now_us: int) -> bool:
        done = (self.trigger.origin_us, self.trigger.source)
        revised = done != (trigger.origin_us, trigger.source)
        return revised or (self.retry_us is not None and now_us >= self.retry_us)


def processor_jobs(project: Project) -> dict[str, Job]:
    """Returns the jobs that the project's processors bring, by name."""
    return {"fault models": model_faults}


def model_faults(cycle: Cycle) -> None:
    for name, parameter in cycle.project.parameters.items():
        if parameter.processor.name == "fault":
            from zencho.processors.gnss.fault import Fault

            if isinstance(parameter.processor, Fault):
                _model(cycle, name, parameter.processor)


def _model(cycle: Cycle, parameter: str, processor: "Fault") -> None:
    folder = cycle.project.folder / STATE_FOLDER / "faults" / parameter
    problems: list[Problem] = []
    due = _due(cycle, parameter, processor, folder, problems)
    spans = [record.trigger.window.span for record in due]
    unread: list[Problem] = []
    readings = processor.files(unread.append).read_each(spans) if due else ()
    for record, tracks in zip(due, readings, strict=True):
        waited_us = cycle.now_us - record.trigger.window.after[1]
        if waited_us < _PATIENCE_US and not _are_in(tracks, record.trigger):
            continue
        estimate = processor.estimate(record.trigger, tracks)
        # Positions that have since stopped or gone must not take back a model.
        if estimate.is_known or record.told_mw is None:
            _write(cycle, record, estimate, tracks, unread)
            record = _tell(cycle, record, estimate)
        lacking = any(one.reason in ("stopped", "no_data") for one in estimate.rejected)
        if not estimate.is_known or (lacking and waited_us < _LATE_FILES_US):
            record = replace(record, retry_us=cycle.now_us + max(waited_us // 2, _PATIENCE_US))
        write_durably(folder / f"{record.name}.json", json.dumps(asdict(record)).encode())
    for problem in (*problems, *unread):
        cycle.warn(problem)


def _due(
    cycle: Cycle, parameter: str, processor: "Fault", folder: Path, problems: list[Problem]
) -> list[_Record]:
    """The last day's triggers that are new, revised or to be tried again, the largest first."""
    now_us, stored = cycle.now_us, cycle.store.hours
    if stored:  # A run over past hours looks no further than it has assessed.
        now_us = min(now_us, (stored.last + 1) * HOUR_US + to_us(cycle.project.settings.watch.wait))
    triggers = processor.triggers(cycle.inputs.catalog, now_us - DAY_US, problems)
    complete = [one for one in triggers if one.window.after[1] < now_us]
    triggers = [one for one in complete if not any(other.outgrows(one) for other in complete)]
    days = {f"{to_datetime(now_us - back * DAY_US):%Y%m%d}" for back in range(3)}
    paths = (path for day in days for path in folder.glob(f"*-{day}T*.json"))
    records = [_Record.read(path) for path in paths] if triggers else []
    due = []
    for trigger in sorted(triggers, key=lambda one: -one.source.magnitude):
        same = [one for one in records if one.trigger.is_same_event(trigger)]
        old = min(
            same, key=lambda one: abs(one.trigger.origin_us - trigger.origin_us), default=None
        )
        if old:
            records.remove(old)
        if not old or old.is_due(trigger, cycle.now_us):
            name = f"{parameter}-{to_datetime(trigger.origin_us):%Y%m%dT%H%M%SZ}"
            due.append(
                _Record(old.name if old else name, trigger, None, old.told_mw if old else None)
            )
    return due


def _are_in(tracks: Sequence["Track"], trigger: Trigger) -> bool:
    end_us = trigger.window.after[1] - 2 * SECOND_US
    return 2 * sum(bool(len(one) and one.time_us[-1] >= end_us) for one in tracks) > len(tracks)


def _page(record: _Record) -> str:
    return f"events/{record.name}.html"


def _write(
    cycle: Cycle,
    record: _Record,
    estimate: "Estimate",
    tracks: Sequence["Track"],
    unread: Sequence[Problem],
) -> None:
    from zencho.reports.i18n.language import Language
    from zencho.reports.sources.fault import fault_data, fault_layer
    from zencho.reports.sources.fault_page import Recorded, fault_page

    project, window = cycle.project, record.trigger.window
    state, language = project.folder / STATE_FOLDER, Language(project.settings.language)
    recorded = Recorded(tracks, window, project.display_zone, unread)
    page = state / "reports" / _page(record)
    write_durably(page, fault_page(estimate, recorded, language, project.name).encode())
    write_durably(page.with_suffix(".json"), json.dumps(fault_data(estimate), indent=2).encode())
    layer = state / "layers" / f"{record.name}.geojson"
    if estimate.models:
        shapes = fault_layer(estimate, window.after[1] + 1, _page(record), language)
        write_durably(layer, json.dumps(shapes).encode())
    else:
        layer.unlink(missing_ok=True)


def _tell(cycle: Cycle, record: _Record, estimate: "Estimate") -> _Record:
    """Once for the first models, once for models 4 and 5, and again if Mw changes much."""
    from zencho.core.wording import Clock
    from zencho.reports.i18n.language import Language
    from zencho.reports.sources.fault import given, headline, summary

    project, source, best = cycle.project, estimate.source, estimate.preferred
    if best:
        if record.told_mw is None or abs(best.mw - record.told_mw) >= _RETOLD_MW:
            record = replace(record, told_mw=round(best.mw, 1))
        state = f"mw{record.told_mw}{'.mechanism' * bool(source.mechanism)}"
    elif source.magnitude >= _ALWAYS_TOLD or record.told_mw:
        state = "none" if estimate.is_known else "unknown"
    else:
        return record
    members = project.regions.members([source.longitude], [source.latitude], [source.depth_km])
    holding = [region for region, rows in members.items() if len(rows)]
    if not (best or holding or record.told_mw):
        return record
    language = Language(project.settings.language)
    origin = Clock(project.display_zone).instant(record.trigger.origin_us)
    page = project.folder / STATE_FOLDER / "reports" / _page(record)
    lines = [f"{origin} {given(source, language)}", *summary(estimate, language), str(page)]
    title = f"{headline(estimate, language)} ({origin})"
    # A route for any one of several regions must hear of it, so then it goes to all.
    region = holding[0] if len(holding) == 1 else None
    notice = Notice(f"fault.{record.name}.{state}", "fault", title, "\n".join(lines), region)
    announce_notice(project, cycle.store, notice, cycle.now_us)
    return record
