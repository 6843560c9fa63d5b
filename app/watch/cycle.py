"""One turn of a live run: take in what is new, assess what is due, tell people, and tidy up.

`zencho run` makes one, and `zencho run --watch` makes one after another.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property

from zencho.core.errors import Problem, ZenchoError
from zencho.core.hours import HOUR_US, Hours
from zencho.engine.assessing.assessor import Progress
from zencho.engine.assessing.data_doubts import uncounted
from zencho.engine.assessing.observing import Warn, observed_hours
from zencho.engine.definition.project import Project
from zencho.engine.live import hourly
from zencho.engine.live.archived import archived_inputs
from zencho.engine.live.data_health import Found, data_faults, lost_coverage
from zencho.engine.live.decisions import Decisions
from zencho.engine.live.extra import large_earthquakes, provisional_standings, record_extra
from zencho.engine.live.intake import take_in
from zencho.engine.results.findings import Findings
from zencho.engine.results.history import History, LevelChange
from zencho.engine.results.standings import standings
from zencho.engine.store.health_alarms import HealthAlarm, update_alarms
from zencho.engine.store.outbox import backlogs
from zencho.engine.store.store import Store, archive_path, cache_path, open_store
from zencho.notifications.announcing import announce, announce_notice
from zencho.notifications.delivery import Delivery, deliver
from zencho.observations.archive.archive import Archive, open_archive
from zencho.observations.archive.cache import Cache, open_cache
from zencho.processors.inputs import Inputs
from zencho.watch import notices

_RECENT_HOURS = 2
_ROUTE_PATIENCE_US = HOUR_US // 6


@dataclass
class Outcome:
    assessed: Hours = field(default_factory=lambda: Hours(0, -1))
    changes: list[LevelChange] = field(default_factory=list)
    begun: list[HealthAlarm] = field(default_factory=list)
    ended: list[HealthAlarm] = field(default_factory=list)
    extra: list[str] = field(default_factory=list)
    """The title of each extra assessment."""
    reported: bool = False
    """Whether incident reports were written."""
    delivery: Delivery = field(default_factory=lambda: Delivery(0, 0))


@dataclass
class Cycle:
    project: Project
    store: Store
    archive: Archive
    cache: Cache
    now_us: int
    warn: Warn
    outcome: Outcome = field(default_factory=Outcome)

    @cached_property
    def decisions(self) -> Decisions:
        return Decisions(self.store)

    @cached_property
    def inputs(self) -> Inputs:
        """All that has arrived. Ask for it only after `take_in`."""
        archive, exclusions = self.archive, self.decisions.exclusions()
        hour = self.now_us // HOUR_US
        return archived_inputs(
            self.project, archive, self.cache, archive.mark, exclusions, hour, self.warn
        )

    @cached_property
    def findings(self) -> Findings:
        return Findings(self._contained[0], self.inputs, History(self.store))

    @cached_property
    def _contained(self) -> tuple[Project, dict[str, Problem]]:
        return hourly.contained(self.project)

    def observed(self) -> Hours | None:
        return observed_hours(self.inputs)

    def take_in(self, feed_pause_s: float = 0) -> None:
        intake = take_in(self.project, self.archive, self.now_us, feed_pause_s)
        if intake.useless and not self.store.hours:
            # Hours stored without this source would stay so for ever, and a person is at hand.
            raise ZenchoError(*intake.useless)
        for note in intake.warnings:
            self.warn(note)
        faults = {"bad_file": intake.set_aside, "source": intake.unreachable}
        self.check({kind: {k: str(v) for k, v in some.items()} for kind, some in faults.items()})

    def assess(self, hours: Hours, progress: Progress | None = None) -> None:
        if not hours:
            return
        findings, store, made = self.findings, self.store, (self.now_us, self.archive.mark)

        def within(piece: Hours) -> None:
            announce(replace(findings), store, piece, self.now_us)
            if piece.last == hours.last:
                self._check_data(piece.last)

        for piece in hourly.store_hours(
            findings.project,
            self.inputs,
            findings.history,
            store,
            self.decisions,
            hours,
            made,
            within,
        ):
            self.cache.commit()
            self.outcome.assessed = Hours(hours.first, piece.last)
            if progress:
                progress(len(self.outcome.assessed), len(hours))
        self.outcome.changes = [one for one in findings.history.changes if one.hour in hours]
        for fault in self._contained[1].values():
            self.warn(fault)

    def assess_large_earthquakes(self) -> None:
        store, now_us = self.store, self.now_us
        if not store.hours or now_us // HOUR_US - store.hours.last > _RECENT_HOURS:
            return
        seen = store.assessments(Hours(store.hours.last, store.hours.last))[0].mark
        if events := large_earthquakes(self.project, self.archive, store, seen, now_us):
            stored = standings(self.project, History(store), store.hours.last)
            provisional = provisional_standings(self.project, self.archive, store, now_us)
            with store.transaction():
                for event in events:
                    record_extra(self.project, store, event, (now_us, self.archive.mark))
                    told = notices.after_earthquake(self.project, event, stored, provisional)
                    self.outcome.extra.append(told[0].title)
                    for notice in told:
                        announce_notice(self.project, store, notice, now_us)

    def deliver(self) -> None:
        delivery = deliver(self.project, self.store, self.now_us)
        self.outcome.delivery = replace(delivery, sent=self.outcome.delivery.sent + delivery.sent)
        for problem in delivery.problems:
            self.warn(Problem(problem))

    def failing_routes(self) -> dict[str, str]:
        """Those that have taken nothing for a while, if another route can tell of that."""
        routes = self.project.settings.notify.routes
        return {
            one.route: f"Messages to {one.route} are not getting through: {one.failure}."
            for one in backlogs(self.store)
            if self.now_us - one.since_us >= _ROUTE_PATIENCE_US
            and any("health" in other.kinds and other.name != one.route for other in routes)
        }

    def check(self, found: Found) -> None:
        """Begins and ends the health alarms of these kinds, and tells of that."""
        with nullcontext() if self.store.connection.in_transaction else self.store.transaction():
            begun, ended = check_health(self.project, self.store, found, self.now_us)
        self.outcome.begun += begun
        self.outcome.ended += ended

    def _check_data(self, hour: int) -> None:
        project, faults = self.project, self._contained[1]
        regions = standings(project, self.findings.history, hour)
        found = data_faults(project, self.inputs, self.decisions.exclusions(), hour)
        found["coverage"] = lost_coverage(project, self.store, regions)
        found["processor"] = {name: str(fault) for name, fault in faults.items()}
        self.check(found)
        for doubt in uncounted(project, self.inputs):
            self.warn(doubt)
        for notice in notices.of_stale_rules(project, self.store, regions, hour):
            announce_notice(project, self.store, notice, self.now_us)


Job = Callable[[Cycle], None]


@contextmanager
def open_cycle(project: Project, now_us: int, warn: Warn) -> Iterator[Cycle]:
    """For the holder of `hourly.sole_writer`."""
    folder = project.folder
    with (
        open_store(folder, create=True) as store,
        open_archive(archive_path(folder)) as archive,
        open_cache(cache_path(folder)) as cache,
    ):
        cycle = Cycle(project, store, archive, cache, now_us, warn)
        yield cycle
        cache.commit()


def check_health(
    project: Project, store: Store, found: Found, now_us: int
) -> tuple[list[HealthAlarm], list[HealthAlarm]]:
    begun, ended = update_alarms(store, found, now_us)
    for notice in notices.of_alarms(begun, ended, now_us):
        announce_notice(project, store, notice, now_us)
    return begun, ended
