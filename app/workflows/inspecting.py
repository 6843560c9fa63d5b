"""Shows what a project does with its data: `values` and `diff`, for commands and Python."""

from collections.abc import Iterator, Mapping, Sequence

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.engine.assessing.assessor import parameter_pieces
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.authoring.comparison import Match, compare, read_both
from zencho.engine.definition.project import Project
from zencho.workflows.console import warn
from zencho.workflows.replaying import replayed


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


def compared(old: Project, new: Project, hours: Hours) -> list[Match]:
    """Replays both projects, and matches the incidents of one with those of the other."""
    old_inputs, new_inputs = read_both(old, new, warn)
    return compare(replayed(old, hours, old_inputs), replayed(new, hours, new_inputs))
