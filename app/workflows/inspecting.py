"""Shows what a project does with its data: the work of `values`, `corrections` and `diff`."""

from collections.abc import Iterator, Mapping, Sequence

from zencho.core.arrays import FloatArray
from zencho.core.errors import ZenchoError, suggest
from zencho.core.hours import Hours
from zencho.engine.assessing.assessor import parameter_pieces
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.authoring.comparison import Match, courses, match_courses, read_both
from zencho.engine.definition.project import Project
from zencho.processors.corrections.corrector import Corrector
from zencho.reports.workbench.corrections import corrected_channels
from zencho.workflows.console import warn
from zencho.workflows.findings import replayed


def parameter_values(
    project: Project, name: str, subjects: Sequence[str], hours: Hours
) -> Iterator[tuple[Hours, tuple[str, ...], Mapping[str, FloatArray]]]:
    """Yields a parameter piece by piece: hours, subjects, and each field as hours × subjects.

    If no subject is named, it yields all of them.
    """
    parameter = project.parameter(name)
    chosen = parameter.chosen(subjects)
    for piece, fields in parameter_pieces(parameter, read_inputs(project, warn), chosen, hours):
        yield piece, chosen, fields


def corrected_records(project: Project, names: Sequence[str]) -> tuple[Corrector, list[str], Hours]:
    """Returns the corrector, the named channels or all that it corrects, and their data's span."""
    inputs = read_inputs(project, warn)
    known = corrected_channels(inputs.corrector)
    if not known or inputs.series.span is None:
        raise ZenchoError('nothing is corrected. The project needs "series" and "corrections".')
    for name in set(names) - set(known):
        raise ZenchoError(f'no corrected channel is named "{name}". {suggest(name, known)}')
    chosen = list(names) or known
    # The weather often covers far more than the channels that it corrects.
    return inputs.corrector, chosen, inputs.series.span_of(chosen) or inputs.series.span


def compared(old: Project, new: Project, hours: Hours) -> list[Match]:
    """Replays both projects, and matches the incidents of one with those of the other."""
    old_inputs, new_inputs = read_both(old, new, warn)
    before, after = replayed(old, hours, old_inputs), replayed(new, hours, new_inputs)
    return match_courses(courses(before), courses(after))
