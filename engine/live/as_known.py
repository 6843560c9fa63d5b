"""Assesses stored hours again, each with the data, the rules and the decisions that it had."""

import sqlite3
import weakref
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import HOUR_US, SECOND_US, Hours, format_hour
from zencho.engine.assessing.assessor import Progress, advance
from zencho.engine.assessing.observing import Warn, read_inputs
from zencho.engine.definition.project import Project
from zencho.engine.live.archived import archived_inputs, open_drafts
from zencho.engine.live.decisions import Decisions
from zencho.engine.live.hourly import contained
from zencho.engine.live.last_good import with_rules
from zencho.engine.results.findings import Findings
from zencho.engine.results.history import History
from zencho.engine.store.store import Assessment, Store, archive_path
from zencho.observations.archive.archive import Archive
from zencho.processors.inputs import Inputs

_REVISED_BY_US = 60 * SECOND_US
"""An event just after an hour may be the revision, or the look-alike, of one just before it."""


def inputs_known_at(project: Project, store: Store, hour: int) -> Inputs:
    """The observations with which a stored hour was assessed."""
    if not archive_path(project.folder).exists():
        return read_inputs(project, _unheard)
    mark = store.assessments(Hours(hour, hour))[0].mark
    exclusions = Decisions(store).exclusions(hour)
    return archived_inputs(project, *open_drafts(project), mark, exclusions, hour, _unheard)


def replay_as_known(
    project: Project, store: Store, hours: Hours, warn: Warn, progress: Progress | None = None
) -> Findings:
    """The stored hours among these, with every region normal at first."""
    hours = _stored_part(hours, store.hours, warn)
    decisions, (archive, cache) = Decisions(store), open_drafts(project)
    scratch = Store(sqlite3.connect(":memory:", isolation_level=None), Path())
    weakref.finalize(scratch, scratch.connection.close)
    history, projects = History(scratch), {project.version: contained(project)}
    for one in _joined(store.assessments(hours), archive, decisions):
        if one.rule_base not in projects:
            projects[one.rule_base] = contained(_with_rules(project, store, one.rule_base))
        then, span = projects[one.rule_base][0], one.hours.overlap(hours)
        exclusions = decisions.exclusions(one.hours.first)
        inputs = archived_inputs(then, archive, cache, one.mark, exclusions, span.last, _unheard)
        for piece in advance(then, inputs, history, span, warn, decisions.interventions()):
            if piece.last >= span.first:
                with scratch.transaction():
                    scratch.save(history, one.rule_base, "", 0)
                history.mark_stored()
                if progress:
                    progress(piece.last - hours.first + 1, len(hours))
    for _, faults in projects.values():
        for fault in faults.values():
            warn(fault)
    inputs = archived_inputs(project, archive, cache, one.mark, exclusions, hours.last, _unheard)
    return Findings(project, inputs, history)


def _stored_part(hours: Hours, stored: Hours | None, warn: Warn) -> Hours:
    if not stored:
        raise ZenchoError('no hour has been stored yet. Use "zencho run", or leave out --as-known.')
    have = f"--as-known follows the stored hours, {format_hour(stored.first)} to "
    have += f"{format_hour(stored.last)}"
    if not (part := hours.overlap(stored)):
        raise ZenchoError(f"{have}. Give a span among them.")
    if part != hours:
        warn(Problem(f"{have}. The others are left out."))
    return part


def _joined(
    assessments: list[Assessment], archive: Archive, decisions: Decisions
) -> Iterator[Assessment]:
    """Nothing looks ahead, so hours go in one step unless something came late between them."""
    held = assessments[0]
    for one in assessments[1:]:
        marks, end_us = (held.mark, one.mark), held.hours.last * HOUR_US
        if (
            one.rule_base == held.rule_base
            and archive.earliest_change(marks, ["samples"]) > end_us
            and archive.earliest_change(marks, ["events"]) > end_us + _REVISED_BY_US
            and decisions.exclusions(one.hours.first) == decisions.exclusions(held.hours.first)
        ):
            held = replace(one, hours=Hours(held.hours.first, one.hours.last))
        else:
            yield held
            held = one
    yield held


def _with_rules(project: Project, store: Store, version: str) -> Project:
    place = Place(f"the stored rule base {version}")
    return with_rules(project.document, project.folder, store.rule_text(version), place)


def _unheard(_note: Problem) -> None:
    """The run that stored these hours has said it already."""
