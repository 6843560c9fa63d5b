"""An existing Dask cluster as a set of workers."""

import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from zencho.core.errors import ZenchoError
from zencho.engine.parallel.workers import Parcel, Result, Run, Task

CONNECT_SECONDS = 10.0
WORKERLESS_SECONDS = 60.0
"""How long a cluster may be without a worker, as while one restarts, before we give up."""
_POLL_SECONDS = 1.0


@contextmanager
def connect(address: str) -> Iterator["Cluster"]:
    try:
        import distributed
    except ImportError:
        raise ZenchoError(
            '--scheduler needs Dask. Install it with: pip install "zencho[cluster]"'
        ) from None
    try:
        if not address.strip():  # Dask would start a cluster of its own.
            raise ValueError("the address is empty")
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise ZenchoError(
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

    def share(self, job: Callable[[Task], Result]) -> Run[Task, Result]:
        packed = Parcel.of(job)
        # Scattered data would be lost with its worker. As a task, the scheduler can make it again.
        with self._failures(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            parcel = self.client.submit(Parcel, packed.data, packed.release, pure=False)

        def run(tasks: Sequence[Task]) -> Iterator[Result]:
            with self._failures():
                futures = [self.client.submit(Parcel.run, parcel, one, pure=False) for one in tasks]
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
        raise ZenchoError(
            f"the cluster at {self.address} has no workers. Start some with: "
            f"dask worker {self.address} --nworkers auto --nthreads 1"
        )

    @contextmanager
    def _failures(self) -> Iterator[None]:
        """So that a broken cluster stops the work, and is never taken for a parameter's silence."""
        try:
            yield
        except ZenchoError:
            raise
        except Exception as error:
            raise ZenchoError(
                f"the cluster at {self.address} failed: {type(error).__name__}: {error}\n"
                "Check that it is running, and that the scheduler and each worker have this "
                "release of Zencho."
            ) from error
