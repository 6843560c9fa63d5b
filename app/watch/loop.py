"""`zencho run --watch`: a cycle every few seconds, for years."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from zencho.core.errors import Problem, ZenchoError
from zencho.core.hours import HOUR_US, Hours, format_hour, format_instant, to_us
from zencho.engine.definition.project import PROJECT_FILE, Project
from zencho.engine.live.following import FollowedProject, keep_project
from zencho.engine.live.heartbeat import Heartbeat, read_heartbeat, write_heartbeat
from zencho.engine.live.hourly import hours_due
from zencho.engine.store.health_alarms import HealthAlarm
from zencho.engine.store.store import open_store, writable_store
from zencho.notifications.announcing import announce_notice
from zencho.notifications.delivery import deliver, send_unstored
from zencho.watch import notices
from zencho.watch.cycle import Cycle, CycleResult, check_health, open_cycle
from zencho.watch.jobs import cause, turn
from zencho.watch.log import Log

PAUSE_S = 20
BEAT_S = 60
_FEED_PAUSE_S = 30
"""Every second cycle, which leaves time to tell of a large earthquake within a minute."""
_MOST_PAUSES = 3
_JUMP_US = HOUR_US


class _StoppedError(BaseException):
    """Ends a long catch-up between two of its pieces."""


@dataclass(frozen=True)
class Time:
    now_us: Callable[[], int]
    steady_us: Callable[[], int]
    """A clock that nobody sets."""
    pause: Callable[[float], bool]
    """Waits some seconds, and says whether the watch is to stop."""


def beat(folder: Path, now_us: int, interval_s: int | None, problem: str = "") -> None:
    """Writes the heartbeat. On a full disk the last one goes stale, which says as much."""
    last = before.last_hour if (before := read_heartbeat(folder)) else None
    with suppress(ZenchoError, OSError), open_store(folder) as store:
        last = store.hours.last if store.hours else None
    with suppress(OSError):
        write_heartbeat(folder, Heartbeat(now_us, last, not problem, interval_s, problem))


def unsent(outcome: CycleResult) -> str:
    """Says why messages are stuck, if they are: then a standby should take over."""
    return " ".join(outcome.delivery.problems) if outcome.delivery.stuck else ""


class Failures:
    """Tells people that cycles are failing, even when the fault is that nothing can be stored."""

    def __init__(self) -> None:
        self.count = 0
        """How many cycles in a row have failed."""
        self._unstored: HealthAlarm | None = None
        self._reached: set[str] = set()
        """The routes that have been told past the outbox."""

    def tell(self, project: Project, problem: str, now_us: int) -> None:
        """Raises the alarm. It opens only the store, since the fault may lie in the archive."""
        self.count += 1
        if self._unstored is None:
            stored = False
            with suppress(ZenchoError, OSError), writable_store(project) as store:
                check_health(project, store, {"cycle": {project.name: problem}}, now_us)
                stored = True
                deliver(project, store, now_us)
            if stored:
                return
            self._unstored = HealthAlarm("cycle", project.name, problem, now_us)
        [notice] = notices.of_alarms([self._unstored], [], self._unstored.since_us)
        self._reached |= send_unstored(project, notice, self._reached, now_us)

    def end(self, cycle: Cycle) -> None:
        """Ends the alarm, once a cycle has done its work."""
        cycle.check({"cycle": {}})
        ended = any(alarm.kind == "cycle" for alarm in cycle.outcome.ended)
        if self._unstored and self._reached and not ended:
            [notice] = notices.of_alarms([], [self._unstored], cycle.now_us)
            announce_notice(cycle.project, cycle.store, notice, cycle.now_us)
        if ended or self._reached:
            cycle.deliver()
        self.count, self._unstored, self._reached = 0, None, set()


class Watch:
    def __init__(
        self, project: Project, first: int | None, time: Time, log: Log, refused: str = ""
    ) -> None:
        """`refused` says why this is the last good project, and not the one that is written."""
        self._first, self._time, self._log = first, time, log
        self._followed = FollowedProject(project, refused, time.now_us())
        self._offset_us = time.now_us() - time.steady_us()
        """The wall clock minus the steady clock, when the wall clock was last trusted."""
        self._failures = Failures()

    @property
    def _project(self) -> Project:
        return self._followed.project

    def run(self) -> None:
        self._log.event(
            "started", f"Watching {self._project.name}.", rule_base=self._project.version
        )
        with suppress(_StoppedError):
            self.step()
            while not self._time.pause(PAUSE_S * min(1 + self._failures.count, _MOST_PAUSES)):
                self.step()
        beat(self._project.folder, self._time.now_us(), BEAT_S, "The watch has been stopped.")
        self._log.event("stopped", "Stopped.")

    def step(self) -> None:
        """Runs one cycle. No fault ends the watch: it is tried again, and people are told."""
        now_us = self._time.now_us()
        self._reload(now_us)
        if not (refused := self._followed.refused):
            keep_project(self._project)
        try:
            with open_cycle(self._project, now_us, self._log.warn) as cycle:
                cycle.check({"project": {PROJECT_FILE: refused} if refused else {}})
                turn(cycle, lambda: self._due(cycle), self._progress, _FEED_PAUSE_S)
                self._failures.end(cycle)
        except Exception as error:
            problem = cause(error)
            self._log.event("failed", problem, level="error")
            with suppress(Exception):  # The same fault may well stop this too.
                self._failures.tell(self._project, problem, now_us)
        else:
            problem = unsent(cycle.outcome)
            self._log.outcome(cycle.outcome, cycle.project.version)
        beat(self._project.folder, self._time.now_us(), BEAT_S, problem)

    def _progress(self, done: int, total: int) -> None:
        if done < total:
            if self._time.pause(0):
                raise _StoppedError
            doing = f"The watch is catching up: {done:,} of {total:,} hours."
            beat(self._project.folder, self._time.now_us(), BEAT_S, doing)

    def _due(self, cycle: Cycle) -> Hours:
        stored, now_us = cycle.store.hours, self._believed_us(cycle)
        wait_us = to_us(self._project.settings.watch.wait) if stored else 0
        last = (now_us - wait_us) // HOUR_US
        return hours_due(stored, cycle.observed, self._first, last, now_us, cycle.warn)

    def _believed_us(self, cycle: Cycle) -> int:
        """Returns the time to assess up to, and raises an alarm if the clock is in doubt.

        An hour is stored for ever, so a leap ahead counts only as far as observations bear it out.
        """
        now_us, steady_us, stored = cycle.now_us, self._time.steady_us(), cycle.store.hours
        doubt = ""
        if now_us - (expected_us := steady_us + self._offset_us) > _JUMP_US:
            observed = cycle.observed()
            borne_out_us = max(expected_us, observed.last * HOUR_US if observed else expected_us)
            if now_us - borne_out_us > _JUMP_US:
                doubt = (
                    f"The clock has leapt from {format_instant(expected_us)[:13]}h UTC to "
                    f"{format_instant(now_us)[:13]}h, and no observation is as new. The watch "
                    "keeps its own time. If the clock is right, restart it."
                )
                now_us = borne_out_us
        elif stored and now_us // HOUR_US < stored.last:
            doubt = (
                f"The clock is behind the last stored hour, {format_hour(stored.last)}. "
                "Nothing is assessed until it has passed that."
            )
        if not doubt:
            self._offset_us = self._time.now_us() - steady_us
        cycle.check({"clock": {"clock": doubt} if doubt else {}})
        return now_us

    def _reload(self, now_us: int) -> None:
        followed, refused_before = self._followed, self._followed.refused
        if followed.refresh(now_us):
            message = "The project has been read again."
            self._log.event("reloaded", message, rule_base=followed.project.version)
        elif refused_before and followed.refused not in ("", refused_before):
            self._log.warn(Problem(followed.refused))  # The alarm tells only of the first.
