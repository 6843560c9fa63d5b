"""One turn of a live run: take in what is new, assess what is due, tell people, and tidy up.

`zencho run` makes one, and `zencho run --watch` makes one after another.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property

from zencho.core.errors import Problem, Warn, ZenchoError
from zencho.core.hours import HOUR_US, Hours
from zencho.engine.assessing.assessor import Progress, advance
from zencho.engine.assessing.data_doubts import uncounted
from zencho.engine.assessing.observing import archived_inputs, observed_hours, take_in
from zencho.engine.definition.project import Project
from zencho.engine.live.data_health import Found, data_faults, lost_coverage
from zencho.engine.live.extra import large_earthquakes, provisional_standings
from zencho.engine.results.history import History, LevelChange
from zencho.engine.results.standings import standings
from zencho.engine.results.stored import Recall, StoredFindings
from zencho.engine.store.decisions import Decisions
from zencho.engine.store.health_alarms import HealthAlarm, update_alarms
from zencho.engine.store.outbox import backlogs
from zencho.engine.store.store import Store, archive_path, cache_path, writable_store
from zencho.engine.store.watch import save_extra_assessment
from zencho.notifications.announcing import announce, announce_notice
from zencho.notifications.delivery import Delivery, deliver
from zencho.observations.archive.archive import Archive, open_archive
from zencho.observations.archive.cache import Cache, open_cache
from zencho.observations.feeds.feed import Visit
from zencho.processors.inputs import Inputs
from zencho.watch import notices

_ROUTE_PATIENCE_US = HOUR_US // 6


@dataclass
class CycleResult:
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
    outcome: CycleResult = field(default_factory=CycleResult)

    @cached_property
    def decisions(self) -> Decisions:
        """The decisions that this cycle heeds. They are read once, when first asked for."""
        return Decisions(self.store)

    @cached_property
    def inputs(self) -> Inputs:
        """All that has arrived. Ask for it only after `take_in`."""
        masks, hour = self.decisions.masks(), self.now_us // HOUR_US
        return archived_inputs(self.project, self, masks, hour, self.warn)

    @property
    def findings(self) -> StoredFindings:
        """What is stored by now, with this cycle's observations."""
        project, store, mark = self.project, self.store, self.archive.mark
        return StoredFindings(project, self.inputs, self._history, store, self._recall, self, mark)

    @cached_property
    def _history(self) -> History:
        return History(self.store)

    @cached_property
    def _recall(self) -> Recall:
        return Recall(self.project)

    def observed(self) -> Hours | None:
        return observed_hours(self.inputs)

    def take_in(self, feed_pause_s: float = 0) -> None:
        """Archives what is new. A service that answered within `feed_pause_s` is not asked."""
        intake = take_in(self.project, self.archive, Visit(self.now_us, feed_pause_s))
        if intake.useless and not self.store.hours:
            # Hours stored without this source would stay so for ever, and a person is at hand.
            raise ZenchoError(*intake.useless)
        for warning in intake.warnings:
            self.warn(warning)
        self.check({kind: intake.alarms(kind) for kind in ("bad_file", "source")})

    def assess(self, hours: Hours, progress: Progress | None = None) -> None:
        """Stores these hours a piece at a time, each in one transaction with its messages."""
        if not hours:
            return
        project, store, history = self.project, self.store, self._history
        faults: dict[str, Problem] = {}
        self.observed()  # Read all now, so that no fault of the disk is met within a transaction.
        if store.hours and store.assessment_of(store.hours.last).setup != project.setup_version:
            self._warn_of_removed_regions()
        interventions = self.decisions.interventions()
        for piece in advance(project, self.inputs, history, hours, faults, interventions):
            if not (new := piece.overlap(hours)):
                continue
            with store.transaction():
                store.save(history, project, self.now_us, self.archive.mark)
                self.decisions.settle(store, new)
                announce(self.findings, new, self.now_us)
                if new.last == hours.last:
                    self._check_data(new.last, faults)
            self.cache.commit()
            self.outcome.assessed = Hours(hours.first, new.last)
            if progress:
                progress(len(self.outcome.assessed), len(hours))
        self.outcome.changes = [change for change in history.changes if change.hour in hours]
        for fault in faults.values():
            self.warn(fault)

    def assess_large_earthquakes(self) -> None:
        store, now_us = self.store, self.now_us
        allowed = self.project.settings.watch.allowed_lag_hours
        if not store.hours or now_us // HOUR_US - store.hours.last > allowed:
            return
        seen = store.assessment_of(store.hours.last).mark
        if events := large_earthquakes(self.project, self.archive, store, seen, now_us):
            stored = standings(self.project, self._history, store.hours.last)
            provisional = provisional_standings(self.project, store, now_us)
            with store.transaction():
                for event in events:
                    save_extra_assessment(store, self.project, event, now_us, self.archive.mark)
                    news = notices.after_earthquake(self.project, event, stored, provisional)
                    self.outcome.extra.append(news[0].title)
                    for notice in news:
                        announce_notice(self.project, store, notice, now_us)

    def deliver(self) -> None:
        delivery = deliver(self.project, self.store, self.now_us)
        self.outcome.delivery = replace(delivery, sent=self.outcome.delivery.sent + delivery.sent)
        for problem in delivery.problems:
            self.warn(Problem(problem))

    def failing_routes(self) -> dict[str, str]:
        """Finds the routes that have taken nothing for a while, if another can tell of that."""
        routes = self.project.settings.notify.routes
        return {
            held.route: f"Messages to {held.route} are not getting through: {held.failure}."
            for held in backlogs(self.store)
            if self.now_us - held.since_us >= _ROUTE_PATIENCE_US
            and any("health" in other.kinds and other.name != held.route for other in routes)
        }

    def check(self, found: Found) -> None:
        begun, ended = check_health(self.project, self.store, found, self.now_us)
        self.outcome.begun += begun
        self.outcome.ended += ended

    def _warn_of_removed_regions(self) -> None:
        for incident in self.findings.incidents:
            if not incident.closed and incident.region not in self.project.regions:
                message = f"the incident {incident.id} is open, but its region is no longer listed."
                self.warn(Problem(f"{message} It cannot close until the region is put back."))

    def _check_data(self, hour: int, faults: dict[str, Problem]) -> None:
        project = self.project
        regions = standings(project, self._history, hour)
        found = data_faults(project, self.inputs, hour)
        found["coverage"] = lost_coverage(project, self.store, regions)
        found["processor"] = {name: str(fault) for name, fault in faults.items()}
        self.check(found)
        for doubt in uncounted(project, self.inputs):
            self.warn(doubt)
        for notice in notices.of_stale_rules(project, self.store, regions, hour):
            announce_notice(project, self.store, notice, self.now_us)


@contextmanager
def open_cycle(project: Project, now_us: int, warn: Warn) -> Iterator[Cycle]:
    """Opens the project's state for one cycle. The caller holds `hourly.sole_writer`."""
    folder = project.folder
    with (
        writable_store(project, create=True) as store,
        open_archive(archive_path(folder)) as archive,
        open_cache(cache_path(folder)) as cache,
    ):
        cycle = Cycle(project, store, archive, cache, now_us, warn)
        yield cycle
        cache.commit()


def check_health(
    project: Project, store: Store, found: Found, now_us: int
) -> tuple[list[HealthAlarm], list[HealthAlarm]]:
    """Begins and ends the health alarms of the kinds in `found`, and tells people of that."""
    with store.transaction():
        begun, ended = update_alarms(store, found, now_us)
        for notice in notices.of_alarms(begun, ended, now_us):
            announce_notice(project, store, notice, now_us)
    return begun, ended
