"""Where tasks run: in this process, on this machine's cores, or on a Dask cluster.

A job is a function that workers run on many tasks.
"""

import pickle
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager
from functools import cached_property, lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, Protocol, TypeVar

from zencho.core.errors import FatalError, ZenchoError

CONNECT_SECONDS = 10.0
WORKERLESS_SECONDS = 60.0
"""How long a cluster may be without a worker, as while one restarts, before we give up."""
_POLL_SECONDS = 1.0
Task = TypeVar("Task")
TaskResult = TypeVar("TaskResult")
Run = Callable[[Sequence[Task]], Iterator[TaskResult]]
"""Gives the result of each task, in the order of the tasks."""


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
        with closing(_connect(scheduler)) as client:
            yield Cluster(client, scheduler)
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


def _connect(address: str) -> Any:
    """Returns a Dask client of the scheduler at this address."""
    try:
        import distributed
    except ImportError:
        raise FatalError(
            '--scheduler needs Dask. Install it with: pip install "zencho[cluster]"'
        ) from None
    try:
        if not address.strip():  # Dask would start a cluster of its own.
            raise ValueError("the address is empty")
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise FatalError(
            f'no Dask scheduler answers at "{address}" ({error}). Give the address that '
            '"dask scheduler" printed, as in tcp://HOST:8786.'
        ) from None


class Cluster:
    """An existing Dask cluster as a set of workers."""

    def __init__(self, client: Any, address: str) -> None:
        self.client, self.address = client, address

    @property
    def count(self) -> int:
        with self._failures():
            return max(1, len(self.client.nthreads()))

    def share(self, job: Callable[[Task], TaskResult]) -> Run[Task, TaskResult]:
        packed = Parcel.of(job)
        # Scattered data would be lost with its worker. As a task, the scheduler can make it again.
        with self._failures(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            parcel = self.client.submit(Parcel, packed.data, packed.release, pure=False)

        def run(tasks: Sequence[Task]) -> Iterator[TaskResult]:
            with self._failures():
                submit = self.client.submit
                futures = [submit(Parcel.run, parcel, task, pure=False) for task in tasks]
                while futures:
                    yield self._result(futures.pop(0))

        return run

    def _result(self, future: Any) -> Any:
        seen = time.monotonic()
        while time.monotonic() - seen <= WORKERLESS_SECONDS:
            try:
                return future.result(_POLL_SECONDS)
            except TimeoutError:
                if future.status == "error":
                    raise
                if self.client.nthreads():
                    seen = time.monotonic()
        raise FatalError(
            f"the cluster at {self.address} has no workers. Start some with: "
            f"dask worker {self.address} --nworkers auto --nthreads 1"
        )

    @contextmanager
    def _failures(self) -> Iterator[None]:
        """Raises FatalError for a broken cluster, so that it never passes for unknown values."""
        try:
            yield
        except ZenchoError:
            raise
        except Exception as error:
            raise FatalError(
                f"the cluster at {self.address} failed: {type(error).__name__}: {error}\n"
                "Check that it is running, and that the scheduler and each worker have this "
                "release of Zencho."
            ) from error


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
            raise FatalError(
                f"a worker has Zencho {version('zencho')}, and this machine {self.release}. "
                "Install the same release on both."
            )
        return pickle.loads(self.data)
