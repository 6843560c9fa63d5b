"""Where tasks run: in this process, on this machine's cores, or on a Dask cluster."""

import pickle
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import cached_property, lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, Protocol, TypeVar

from zencho.core.errors import ZenchoError

Task = TypeVar("Task")
Result = TypeVar("Result")
Run = Callable[[Sequence[Task]], Iterator[Result]]
"""Gives the result of each task, in the order of the tasks."""


class Workers(Protocol):
    @property
    def count(self) -> int:
        """How many tasks can run at once."""

    def share(self, job: Callable[[Task], Result]) -> Run[Task, Result]:
        """Sends the job, with all that it holds, to each worker once."""


@contextmanager
def open_workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    """The cluster at `scheduler`, or else `jobs` local processes. Default: one for each core."""
    if scheduler is not None:
        if jobs is not None:
            raise ZenchoError("--jobs is for this machine's cores. With --scheduler, leave it out.")
        from zencho.engine.parallel.cluster import connect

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


class Parcel:
    """A job as bytes. A worker opens it once, and keeps what the job learns between its tasks."""

    def __init__(self, data: bytes, release: str) -> None:
        self.data, self.release = data, release
        self._lock = threading.Lock()

    @classmethod
    def of(cls, job: Callable[..., object]) -> "Parcel":
        import cloudpickle

        # A worker has no plug-in files to import, so their code travels too.
        for name, module in list(sys.modules.items()):
            if name.startswith("zencho_plugin_"):
                cloudpickle.register_pickle_by_value(module)
        return cls(cloudpickle.dumps(job), version("zencho"))

    def __reduce__(self) -> tuple[type["Parcel"], tuple[bytes, str]]:
        return Parcel, (self.data, self.release)

    def run(self, task: object) -> Any:
        with self._lock:  # A job's caches are not made for a worker's several threads.
            return self._job(task)

    @cached_property
    def _job(self) -> Any:
        if version("zencho") != self.release:
            raise ZenchoError(
                f"a worker has Zencho {version('zencho')}, and this machine {self.release}. "
                "Install the same release on both."
            )
        return pickle.loads(self.data)


class _ThisProcess:
    count = 1

    def share(self, job: Callable[[Task], Result]) -> Run[Task, Result]:
        return lambda tasks: map(job, tasks)


class _Cores:
    def __init__(self, pool: Any, count: int, folder: Path) -> None:
        self.pool, self.count, self.folder = pool, count, folder

    def share(self, job: Callable[[Task], Result]) -> Run[Task, Result]:
        with tempfile.NamedTemporaryFile(dir=self.folder, delete=False) as file:
            file.write(Parcel.of(job).data)

        def run(tasks: Sequence[Task]) -> Iterator[Result]:
            try:
                futures = [self.pool.submit(_run_file, file.name, one) for one in tasks]
                while futures:
                    yield futures.pop(0).result()
            except BrokenProcessPool:
                message = "a worker process was ended, perhaps for lack of memory. Try --jobs 1."
                raise ZenchoError(message) from None

        return run


def _run_file(path: str, task: object) -> Any:
    return _read_job(path)(task)


@lru_cache(maxsize=1)
def _read_job(path: str) -> Any:
    return pickle.loads(Path(path).read_bytes())
