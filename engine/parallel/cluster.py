"""An existing Dask cluster as a set of workers."""

import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from zencho.core.errors import FatalError, ZenchoError
from zencho.engine.parallel.jobs import Parcel, Run, Task, TaskResult

CONNECT_SECONDS = 10.0
WORKERLESS_SECONDS = 60.0
"""How long a cluster may be without a worker, as while one restarts, before we give up."""
_POLL_SECONDS = 1.0


@contextmanager
def connect(address: str) -> Iterator["Cluster"]:
    try:
        import distributed
    except ImportError:
        raise FatalError(
            '--scheduler needs Dask. Install it with: pip install "zencho[cluster]"'
        ) from None
    try:
        if not address.strip():  # Dask would start a cluster of its own.
            raise ValueError("the address is empty")
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise FatalError(
            f'no Dask scheduler answers at "{address}" ({error}). Give the address that '
            '"dask scheduler" printed, as in tcp://HOST:8786.'
        ) from None
    try:
        yield Cluster(client, address)
    finally:
        client.close()


class Cluster:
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
