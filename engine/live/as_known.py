"""Assesses stored hours again, each with the data, the project and the decisions that it had."""

import weakref
from collections.abc import Iterator
from dataclasses import replace

from zencho.core.errors import Problem, Warn, ZenchoError, unheard
from zencho.core.hours import Hours, format_hour
from zencho.engine.assessing.assessor import Progress, advance
from zencho.engine.assessing.observing import Drafts, archived_inputs
from zencho.engine.results.findings import Findings
from zencho.engine.results.history import History
from zencho.engine.results.stored import StoredFindings, came_on_time
from zencho.engine.store.store import Assessment, scratch_store


def replay_as_known(
    stored: StoredFindings, hours: Hours, warn: Warn, progress: Progress | None = None
) -> Findings:
    """Replays the stored hours among these, with every region normal at first.

    The result is looked into as the stored hours are, so the store must stay open meanwhile.
    """
    hours = _stored_part(hours, stored.hours, warn)
    decisions, drafts, scratch = stored.decisions, Drafts(stored.project.folder), scratch_store()
    weakref.finalize(scratch, scratch.connection.close)
    history, faults = History(scratch), dict[str, Problem]()
    for made in _joined(stored, hours):
        if (project := stored.recall.project_of(stored.store, made)) is None:
            hour = format_hour(made.hours.first)
            raise ZenchoError(
                f"the rules of {hour} need a plug-in or a file that the project no longer has. "
                "Put that back, or start after those hours."
            )
        span, masks = made.hours.overlap(hours), decisions.masks(made.hours.last)
        inputs = archived_inputs(project, drafts, masks, span.last, unheard, mark=made.mark)
        for piece in advance(project, inputs, history, span, faults, decisions.interventions()):
            if piece.last >= span.first:
                scratch.save(history, project, 0, 0)
                if progress:
                    progress(piece.last - hours.first + 1, len(hours))
    for fault in faults.values():
        warn(fault)
    inputs = archived_inputs(stored.project, drafts, masks, hours.last, unheard, mark=made.mark)
    return replace(stored, inputs=inputs, history=history, holdings=drafts, mark=made.mark)


def _stored_part(hours: Hours, stored: Hours, warn: Warn) -> Hours:
    have = f"--as-known follows the stored hours, {format_hour(stored.first)} to "
    have += f"{format_hour(stored.last)}"
    if not (part := hours.overlap(stored)):
        raise ZenchoError(f"{have}. Give a span among them.")
    if part != hours:
        warn(Problem(f"{have}. The others are left out."))
    return part


def _joined(stored: StoredFindings, hours: Hours) -> Iterator[Assessment]:
    """Nothing looks ahead, so hours go in one step unless something came late between them."""
    held, *others = stored.store.assessments(hours)
    masks = stored.decisions.masks
    for made in others:
        if (
            (made.rule_base, made.setup) == (held.rule_base, held.setup)
            and came_on_time(stored.holdings.archive, held, made.mark)
            and masks(made.hours.last) == masks(held.hours.last)
        ):
            held = replace(made, hours=Hours(held.hours.first, made.hours.last))
        else:
            yield held
            held = made
    yield held
