"""Zencho assesses anomalies in earthquakes and ground deformation.

The names in `__all__` are the public ones, and keep working from release to release. Every module
below this one is internal.
"""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zencho.api.project import Project, open
    from zencho.api.results import Replay, Result
    from zencho.core.errors import ZenchoError
    from zencho.core.hours import Hours
    from zencho.core.options import Duration
    from zencho.core.sentences import Sentence
    from zencho.processors.inputs import Inputs
    from zencho.processors.interface import Basis, Field, Processor
    from zencho.processors.offers import Section

__all__ = [
    "Basis",
    "Duration",
    "Field",
    "Hours",
    "Inputs",
    "Processor",
    "Project",
    "Replay",
    "Result",
    "Section",
    "Sentence",
    "ZenchoError",
    "__version__",
    "open",
]
__version__ = Path(__file__).with_name("VERSION").read_text().strip()

# Each is imported on first use, so that `zencho --help` does not wait for NumPy.
_HOMES = {
    "Basis": "processors.interface",
    "Duration": "core.options",
    "Field": "processors.interface",
    "Hours": "core.hours",
    "Inputs": "processors.inputs",
    "Processor": "processors.interface",
    "Project": "api.project",
    "Replay": "api.results",
    "Result": "api.results",
    "Section": "processors.offers",
    "Sentence": "core.sentences",
    "ZenchoError": "core.errors",
    "open": "api.project",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'zencho' has no attribute '{name}'")
    return getattr(importlib.import_module(f"zencho.{_HOMES[name]}"), name)
