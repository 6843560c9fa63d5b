"""Tells people that cycles are failing, even when the fault is that nothing can be stored."""

from contextlib import suppress

from zencho.core.errors import ZenchoError
from zencho.engine.definition.project import Project
from zencho.engine.store.health_alarms import HealthAlarm
from zencho.engine.store.store import writable_store
from zencho.notifications.announcing import announce_notice
from zencho.notifications.delivery import deliver, send_unstored
from zencho.watch import notices
from zencho.watch.cycle import Cycle, check_health


class Failures:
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
