"""The hourly run: assesses the hours that the store does not have yet, and stores them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from zencho.core.arrays import FloatArray
from zencho.core.errors import Problem, ZenchoError
from zencho.core.hours import HOUR_US, Hours, format_hour
from zencho.engine.assessing.assessor import advance
from zencho.engine.assessing.observing import Warn
from zencho.engine.definition.parameters import Parameter
from zencho.engine.definition.project import Project
from zencho.engine.live.decisions import Decisions
from zencho.engine.results.history import History
from zencho.engine.store.store import STATE_FOLDER, Store
from zencho.observations.archive.archive import StorageError
from zencho.processors.inputs import Inputs


def hours_due(
    stored: Hours | None,
    observed: Callable[[], Hours | None],
    first: int | None,
    last: int | None,
    now_us: int,
    warn: Warn,
) -> Hours:
    """What a run with these `--from` and `--until` has to assess. It may be no hour at all."""
    clock = now_us // HOUR_US
    if last is None:
        if (span := observed()) is None:
            raise ZenchoError('there are no observations yet. Add some, or give "--until now".')
        last = min(span.last, clock)
    elif last > clock:
        raise ZenchoError(
            f"{format_hour(last)} has not come yet, and a stored hour is never assessed again. "
            'Give an earlier --until, or "now".'
        )
    if stored:
        if first is not None and first != stored.first:
            message = (
                f"--from is for a first run. This one goes on from {format_hour(stored.last)}."
            )
            warn(Problem(message))
        return Hours(stored.last + 1, last)
    if first is not None and first > last:
        raise ZenchoError(f"--from is after the last hour to assess, {format_hour(last)}.")
    return Hours(last if first is None else first, last)


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """The system lets go of the lock when its holder ends, however that comes."""
    from filelock import FileLock, Timeout

    (folder / STATE_FOLDER).mkdir(exist_ok=True)
    lock = FileLock(folder / STATE_FOLDER / "run.lock", blocking=False)
    try:
        lock.acquire()
    except Timeout:
        raise ZenchoError(
            "another Zencho is already running in this project, and only one may store its hours. "
            'See how it is doing with "zencho status".'
        ) from None
    try:
        yield
    finally:
        lock.release()


@dataclass(frozen=True, eq=False)
class _Contained(Parameter):
    faults: dict[str, Problem]

    def compute(
        self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours
    ) -> dict[str, FloatArray]:
        try:
            return super().compute(inputs, subjects, hours)
        except (StorageError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            exited = RuntimeError("it called exit()").with_traceback(error.__traceback__)
            fault = error if isinstance(error, Exception) else exited
            self.faults.setdefault(self.name, self.failure(fault))
            return self.unknown(subjects, hours)


def contained(project: Project) -> tuple[Project, dict[str, Problem]]:
    """The project, in which no processor can stop the rest, and where their faults will be put."""
    faults: dict[str, Problem] = {}
    parameters = {
        name: _Contained(one.name, one.processor, one.subjects, one.variants, one.node, faults)
        for name, one in project.parameters.items()
    }
    return replace(project, parameters=parameters), faults


def store_hours(
    project: Project,
    inputs: Inputs,
    history: History,
    store: Store,
    decisions: Decisions,
    hours: Hours,
    made: tuple[int, int],
    within: Callable[[Hours], None],
) -> Iterator[Hours]:
    """Assesses and stores a piece at a time. `made` is the time, and the archive's mark.

    `within` is called in the transaction of each piece: what it writes stands or falls with that.
    """
    # Read here, a fault of the disk stops the run. Within a processor it would pass for silence.
    _ = inputs.catalog, inputs.series
    for piece in advance(project, inputs, history, hours, _unheard, decisions.interventions()):
        if new := piece.overlap(hours):
            with store.transaction():
                store.save(history, project.version, project.rule_text, *made)
                history.mark_stored()
                decisions.settle(new)
                within(new)
            yield new


def _unheard(_fault: Problem) -> None:
    """A contained project has its own list of faults."""
