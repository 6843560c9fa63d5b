"""Where tasks run: in this process, on this machine's cores, or on a Dask cluster."""

import pickle
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, Protocol

from zencho.core.errors import FatalError, ZenchoError
from zencho.engine.parallel.cluster import connect
from zencho.engine.parallel.jobs import Parcel, Run, Task, TaskResult


class Workers(Protocol):
    @property
    def count(self) -> int:
        """How many tasks can run at once."""

    def share(self, job: Callable[[Task], TaskResult]) -> Run[Task, TaskResult]:
        """Sends the job, with all that it holds, to each worker once. Returns what runs it."""


@contextmanager
def open_workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    """Opens the cluster at the address `scheduler`, or `jobs` processes. Default: one a core."""
    if scheduler is not None:
        if jobs is not None:
            raise ZenchoError("--jobs is for this machine's cores. With --scheduler, leave it out.")
        with connect(scheduler) as cluster:
            yield cluster
        return
    # Unlike multiprocessing, loky neither forks a process that has threads nor runs a user's
    # script again in each worker.
    import loky

    count = loky.cpu_count() if jobs is None else jobs
    if count < 1:
        raise ZenchoError("--jobs must be 1 or more.")
    if count == 1:
        yield _ThisProcess()
        return
    with tempfile.TemporaryDirectory(prefix="zencho-") as folder:
        pool = loky.ProcessPoolExecutor(count)
        try:
            yield _Cores(pool, count, Path(folder))
        finally:
            pool.shutdown(kill_workers=True)


class _ThisProcess:
    count = 1

    def share(self, job: Callable[[Task], TaskResult]) -> Run[Task, TaskResult]:
        return lambda tasks: map(job, tasks)


class _Cores:
    def __init__(self, pool: Any, count: int, folder: Path) -> None:
        self.pool, self.count, self.folder = pool, count, folder

    def share(self, job: Callable[[Task], TaskResult]) -> Run[Task, TaskResult]:
        with tempfile.NamedTemporaryFile(dir=self.folder, delete=False) as file:
            file.write(Parcel.of(job).data)

        def run(tasks: Sequence[Task]) -> Iterator[TaskResult]:
            try:
                futures = [self.pool.submit(_run_file, file.name, task) for task in tasks]
                while futures:
                    yield futures.pop(0).result()
            except BrokenProcessPool:
                message = "a worker process was ended, perhaps for lack of memory. Try --jobs 1."
                raise FatalError(message) from None

        return run


def _run_file(path: str, task: object) -> Any:
    return _read_job(path)(task)


@lru_cache(maxsize=1)
def _read_job(path: str) -> Any:
    return pickle.loads(Path(path).read_bytes())
