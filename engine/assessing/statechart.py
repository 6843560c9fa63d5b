"""The life of one level in one region, as a statechart on durable-rules.

The library is driven in the one way that has proved sound: no threads or timers, small integers
only, one fact at a time, and each retracted before the next. It keeps no snapshot, so a machine
is restored by a transition out of `boot`.
"""

import os
import sys
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from enum import IntEnum
from typing import Any

from zencho.core.errors import ZenchoError


class Latch(IntEnum):
    """The state of one level in one region. The store keeps these numbers."""

    CLEAR = 0
    SET = 1
    PROPOSED = 2
    REJECTED = 3
    """A person turned the proposal down. It is not made again until it has been released."""


class Signal(IntEnum):
    RAISE = 1
    PROPOSE = 2
    RELEASE = 3
    CONFIRM = 4
    REJECT = 5


TRANSITIONS = {
    Latch.CLEAR: {Signal.RAISE: Latch.SET, Signal.PROPOSE: Latch.PROPOSED},
    Latch.SET: {Signal.RELEASE: Latch.CLEAR},
    Latch.PROPOSED: {
        Signal.RAISE: Latch.SET,
        Signal.CONFIRM: Latch.SET,
        Signal.REJECT: Latch.REJECTED,
        Signal.RELEASE: Latch.CLEAR,
    },
    Latch.REJECTED: {Signal.RAISE: Latch.SET, Signal.RELEASE: Latch.CLEAR},
}
_CHART = "level"
# One machine runs at a time, which keeps far below the library's 1,024 to a ruleset.
_MACHINE = 1


class Statechart:
    def __init__(self) -> None:
        self._library = _library()

        class Host(self._library.Host):  # type: ignore[misc, name-defined]
            def _run(self) -> None:
                """Starts no background threads."""

        self._latch = Latch.CLEAR
        self._host = Host({f"{_CHART}$state": self._definition()})

    def run(self, latch: Latch, signals: Iterable[Signal]) -> list[Latch]:
        """The latch after each of the signals."""
        self._send({"restore": int(latch)})
        try:
            return [self._send({"signal": int(signal)}) for signal in signals]
        finally:
            self._host.delete_state(_CHART, _MACHINE)

    def _definition(self) -> dict[str, Any]:
        def trigger(key: str, value: int, to: Latch) -> dict[str, Any]:
            def arrive(_context: object) -> None:
                self._latch = to

            return {"all": [{"m": {key: int(value)}}], "to": to.name, "run": arrive}

        boot = {f"restore_{latch.name}": trigger("restore", latch, latch) for latch in Latch}
        return {"boot": boot} | {
            latch.name: {signal.name: trigger("signal", signal, to) for signal, to in ways.items()}
            for latch, ways in TRANSITIONS.items()
        }

    def _send(self, message: dict[str, int]) -> Latch:
        fact = {"sid": _MACHINE, **message}
        library = self._library
        for operation in (self._host.assert_fact, self._host.retract_fact):
            # Both exceptions only mean that there is no such transition.
            with suppress(library.MessageNotHandledException, library.MessageObservedException):
                state = operation(_CHART, dict(fact))
                if isinstance(state, dict) and state.get("exception"):
                    raise RuntimeError(f"the escalation statechart failed: {state['exception']}")
        return self._latch


def _library() -> Any:
    try:
        with ExitStack() as restoring:
            # Its extension loads lazily: it names, and never calls, what Python 3.13 removed.
            if sys.platform != "win32":
                flags = sys.getdlopenflags()
                restoring.callback(sys.setdlopenflags, flags)
                sys.setdlopenflags(flags & ~os.RTLD_NOW | os.RTLD_LAZY)
            from durable import engine
    except ImportError as error:
        raise ZenchoError(
            f"durable-rules does not import ({error}). From Python 3.13 on, build it again with:\n"
            "    CPPFLAGS=-DPyEval_CallObject=PyObject_CallObject "
            "pip install --force-reinstall --no-cache-dir durable-rules"
        ) from None
    return engine
