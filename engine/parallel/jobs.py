"""A job is a function that workers run on many tasks. A parcel carries it to them."""

import pickle
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from importlib.metadata import version
from typing import Any, TypeVar

from zencho.core.errors import FatalError

Task = TypeVar("Task")
TaskResult = TypeVar("TaskResult")
Run = Callable[[Sequence[Task]], Iterator[TaskResult]]
"""Gives the result of each task, in the order of the tasks."""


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
