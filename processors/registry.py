"""Finds processors by name: built in, in a project's plug-in files, or by entry point."""

import hashlib
import pkgutil
import sys
import traceback
import types
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from zencho.core.errors import Place, Problem, ZenchoError, suggest
from zencho.core.text import read_text
from zencho.processors.interface import Field, Processor

ENTRY_POINTS = "zencho.processors"
BUILT_IN = {
    "activity": "seismicity.activity:Activity",
    "b_value": "seismicity.b_value:BValue",
    "nu_value": "seismicity.nu_value:NuValue",
    "frequency_ratio": "seismicity.frequency_ratio:FrequencyRatio",
    "aftershocks": "seismicity.aftershocks:Aftershocks",
    "mechanisms": "seismicity.mechanisms:Mechanisms",
    "spectra": "seismicity.shifts:Spectra",
    "coda": "seismicity.shifts:Coda",
    "series": "series.series:PlainSeries",
    "difference": "series.difference:Difference",
    "sta_lta": "series.sta_lta:StaLta",
    "kalman": "series.kalman:Kalman",
    "band": "series.band:Band",
    "radon": "series.radon:Radon",
    "stack": "slow_slip.stack:Stack",
    "fault": "gnss.fault:Fault",
    "slow_movement": "gnss.slow_movement:SlowMovement",
}


class Registry:
    """The processors that a project can name. Each is imported only when it is asked for.

    A project's own processor wins over a built-in one, so that a later release, with more of them,
    cannot change what the project means.
    """

    def __init__(self) -> None:
        self.plugins: dict[str, type[Processor]] = {}

    def add_file(self, path: Path) -> None:
        module = _run(path)
        defined = [
            value
            for value in vars(module).values()
            if isinstance(value, type) and issubclass(value, Processor)
            if value.__module__ == module.__name__ and "name" in vars(value)
        ]
        if not defined:
            message = "this defines no processor. Subclass zencho.Processor, and give it a name."
            raise ZenchoError(Problem(message, Place(path)))
        for processor in defined:
            if processor.name in self.plugins:
                message = f'another plug-in is already named "{processor.name}". Rename one.'
                raise ZenchoError(Problem(message, Place(path)))
            self.plugins[processor.name] = _checked(processor, Place(path))

    def names(self) -> list[str]:
        installed = [entry.name for entry in _entry_points()]
        return list(dict.fromkeys([*BUILT_IN, *self.plugins, *installed]))

    def __getitem__(self, name: str) -> type[Processor]:
        if name in self.plugins:
            return self.plugins[name]
        if name in BUILT_IN:
            return _checked(pkgutil.resolve_name(f"zencho.processors.{BUILT_IN[name]}"), None)
        for entry in _entry_points():
            if entry.name == name:
                try:
                    loaded = entry.load()
                except Exception as error:
                    message = f'the installed processor "{name}" does not load: {error!r}.'
                    raise ZenchoError(f"{message} Install it again.") from None
                return _checked(loaded, None)
        raise ZenchoError(f'there is no processor "{name}". {suggest(name, self.names())}')


def failure_place(error: BaseException) -> Place | None:
    """The last line of a user's own code that an error passed through."""
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        if frame.f_globals.get("__name__", "").startswith("zencho_plugin_"):
            return Place(frame.f_code.co_filename, line)
    return None


def _entry_points() -> Iterable[Any]:
    from importlib.metadata import entry_points

    return entry_points(group=ENTRY_POINTS)


def _run(path: Path) -> types.ModuleType:
    source = read_text(path)
    digest = hashlib.sha256(f"{path}\n{source}".encode()).hexdigest()[:16]
    module = types.ModuleType(f"zencho_plugin_{digest}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    try:
        exec(compile(source, path, "exec"), vars(module))
    except SyntaxError as error:
        place = Place(path, error.lineno or 0, error.offset or 0, error.text or "")
        raise ZenchoError(Problem(f"this is not valid Python: {error.msg}.", place)) from None
    except Exception as error:
        message = f"the plug-in fails as it loads: {error!r}."
        raise ZenchoError(Problem(message, failure_place(error) or Place(path))) from None
    return module


def _checked(processor: object, place: Place | None) -> type[Processor]:
    if not (isinstance(processor, type) and issubclass(processor, Processor)):
        raise ZenchoError(Problem(f"{processor!r} is not a subclass of zencho.Processor.", place))
    fields = getattr(processor, "fields", None)
    if not (isinstance(fields, dict) and all(isinstance(fields[key], Field) for key in fields)):
        mend = 'needs its fields, as in fields = {"value": Field("what it means", "unit")}'
    elif processor.subject not in ("region", "channel", "cell"):
        mend = 'needs a subject of "region", "channel" or "cell"'
    elif processor.__abstractmethods__:
        mend = "needs a method compute(self, inputs, subjects, hours)"
    else:
        return processor
    raise ZenchoError(Problem(f"{processor.__name__} {mend}.", place))
