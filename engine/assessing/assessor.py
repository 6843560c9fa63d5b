"""Takes a project through its hours, a piece at a time so that memory stays bounded."""

from collections.abc import Callable, Iterator, Sequence

from zencho.core.arrays import FloatArray
from zencho.core.errors import Problem, Warn, ZenchoError
from zencho.core.hours import Hours
from zencho.engine.assessing.assessment import Intervention, assess
from zencho.engine.assessing.computation import Computation
from zencho.engine.definition.parameters import Parameter
from zencho.engine.definition.project import Project
from zencho.engine.results.history import History
from zencho.processors.inputs import Inputs

Progress = Callable[[int, int], None]
"""Hears how much is done, and how much there is."""

MOST_HOURS = 2_000_000
MOST_SUBJECT_HOURS = 1_000_000_000
_REGION_HOURS_A_PIECE = 700_000
_OTHER_HOURS_A_PIECE = 2_000_000
_SHORTEST_PIECE = 240


def replay(
    project: Project,
    inputs: Inputs,
    hours: Hours,
    warn: Warn,
    progress: Progress | None = None,
    interventions: Sequence[Intervention] = (),
) -> History:
    """Assesses these hours, with every region normal at first."""
    history, faults = History(), dict[str, Problem]()
    for piece in advance(project, inputs, history, hours, faults, interventions):
        if progress:
            progress(max(0, piece.last - hours.first + 1), len(hours))
    for fault in faults.values():
        warn(fault)
    return history


def advance(
    project: Project,
    inputs: Inputs,
    history: History,
    hours: Hours,
    faults: dict[str, Problem],
    interventions: Sequence[Intervention] = (),
) -> Iterator[Hours]:
    """Adds to `history` the hours that follow it, and yields each piece when it is done.

    A parameter whose processor raises is unknown, and `faults` gains the reason under its name.
    """
    rulebase, computation = project.rulebase, Computation(project.parameters, inputs, faults)
    look_back = rulebase.warm_up + max(rulebase.needed.values(), default=0)
    _check_size(hours.back(look_back), len(project.regions))
    span = hours if history.hours else hours.back(rulebase.warm_up)
    for piece in span.split(_piece_hours(project)):
        computation.plan(piece, rulebase.needed)
        assess(rulebase, project.network, computation, history, piece, hours.first, interventions)
        yield piece


def _piece_hours(project: Project) -> int:
    widest = max((len(p.subjects) for p in project.parameters.values()), default=0)
    size = min(_REGION_HOURS_A_PIECE // len(project.regions), _OTHER_HOURS_A_PIECE // (widest or 1))
    # A piece shorter than its look back would spend most of its time on hours already done.
    return max(size, _SHORTEST_PIECE, *project.rulebase.needed.values())


def parameter_pieces(
    parameter: Parameter, inputs: Inputs, subjects: tuple[str, ...], hours: Hours
) -> Iterator[tuple[Hours, dict[str, FloatArray]]]:
    """Computes one parameter by itself, so that here a processor's fault is an error."""
    _check_size(hours, len(subjects))
    for piece in hours.split(max(_SHORTEST_PIECE, _REGION_HOURS_A_PIECE // (len(subjects) or 1))):
        try:
            fields = parameter.compute(inputs, subjects, piece)
        except ZenchoError:
            raise
        except Exception as error:
            raise ZenchoError(parameter.failure(error)) from error
        yield piece, fields


def _check_size(hours: Hours, subjects: int) -> None:
    if len(hours) > MOST_HOURS or len(hours) * subjects > MOST_SUBJECT_HOURS:
        raise ZenchoError(
            f"{len(hours):,} hours × {subjects:,} subjects is over the limit of "
            f"{MOST_HOURS:,} hours and {MOST_SUBJECT_HOURS:,} values. "
            "Check the dates, and how far back the rules look."
        )
