"""Which hours a run has to assess, and that only one run at a time stores them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from zencho.core.errors import Problem, Warn, ZenchoError
from zencho.core.hours import HOUR_US, Hours, format_hour
from zencho.engine.store.store import STATE_FOLDER


def hours_due(
    stored: Hours | None,
    observed: Callable[[], Hours | None],
    first: int | None,
    last: int | None,
    now_us: int,
    warn: Warn,
) -> Hours:
    """Returns the hours for a run with these `--from` and `--until`, which may be none."""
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
    """Holds the project's lock. The system lets go of it however its holder ends."""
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
