"""A replay and the files that it leaves."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from zencho.commands.terminal import progress, warn
from zencho.core.errors import Problem, ZenchoError
from zencho.core.hours import Hours
from zencho.core.wording import Clock
from zencho.engine.assessing import assessor
from zencho.engine.assessing.data_doubts import uncounted
from zencho.engine.assessing.observing import observed_hours, read_inputs
from zencho.engine.definition.project import Project
from zencho.engine.results.findings import Findings
from zencho.engine.results.firings import find_firings
from zencho.engine.results.history import History
from zencho.engine.store.store import open_store, store_path
from zencho.processors.inputs import Inputs
from zencho.reports import exports

_REPLAYED_HOURS = 365 * 24


def replayed(project: Project, hours: Hours, inputs: Inputs | None = None) -> Findings:
    inputs = inputs or read_inputs(project, warn)
    with progress("Assessing") as step:
        observed = observed_hours(inputs)
        if not (observed and observed.overlap(hours)):
            have = (
                f"run from {Clock(project.display_zone).span(observed)}" if observed else "are none"
            )
            warn(Problem(f"no observation falls in these hours. The observations {have}."))
        for doubt in (*project.entries.warnings, *uncounted(project, inputs)):
            warn(doubt)
        return Findings(project, inputs, assessor.replay(project, inputs, hours, warn, step))


def replayed_as_known(project: Project, hours: Hours) -> Findings:
    from zencho.engine.live.as_known import replay_as_known

    with open_store(project.folder) as store, progress("Assessing") as step:
        return replay_as_known(project, store, hours, warn, step)


def replayed_on(scheduler: str, project: Project, hours: Hours) -> Findings:
    """A cluster computes the parameters. Rules and levels then run here, in order."""
    from zencho.engine.parallel.parameters import computed_by
    from zencho.engine.parallel.workers import open_workers

    inputs = read_inputs(project, warn)
    with open_workers(scheduler=scheduler) as workers:
        remote = computed_by(workers, project, inputs, warn)
        return Findings(project, inputs, replayed(remote, hours, inputs).history)


@contextmanager
def findings_at(project: Project, hour: int | None, start: int | None) -> Iterator[Findings]:
    """The stored history if this rule base made that hour of it, or else a replay up to it."""
    if start is None and store_path(project.folder).exists():
        with open_store(project.folder) as store:
            if (stored := store.hours) and (hour is None or hour in stored):
                hour = stored.last if hour is None else hour
                if store.rule_base_at(hour) == project.version:
                    from zencho.engine.live.as_known import inputs_known_at

                    yield Findings(project, inputs_known_at(project, store, hour), History(store))
                    return
                warn(
                    Problem("the rules have changed since that hour was stored. This is a replay.")
                )
    inputs = read_inputs(project, warn)
    observed = observed_hours(inputs)
    if hour is None:
        if observed is None:
            raise ZenchoError("there are no observations yet, so there is nothing to explain.")
        hour = observed.last
    if start is None:
        start = min(hour, max(hour - _REPLAYED_HOURS, observed.first if observed else hour))
    elif start > hour:
        raise ZenchoError("--from is after the hour to explain.")
    yield replayed(project, Hours(start, hour), inputs)


def write_replay(findings: Findings, out: Path, *, reports: bool) -> None:
    project, history = findings.project, findings.history
    out.mkdir(parents=True, exist_ok=True)
    with (out / "levels.csv").open("w", encoding="utf-8", newline="") as file:
        exports.write_levels(file, history.changes)
    with (out / "firings.csv").open("w", encoding="utf-8", newline="") as file:
        firings = find_firings(history, project.rulebase, project.regions.ids, findings.hours)
        exports.write_firings(file, firings)
    exports.write_indices(out / "indices.parquet", findings)
    # An earlier replay's pages would pass for this one's.
    if earlier := [*out.glob("incidents/*-????????T??Z.html")]:
        for page in (*earlier, out / "index.html"):
            page.unlink(missing_ok=True)
    if (out / "map").is_dir():
        from zencho.reports.map.export import remove_map

        remove_map(out)
    if reports:
        from zencho.reports.incident.page import write_reports
        from zencho.reports.map.export import write_map

        with progress("Writing reports") as step:
            write_reports(findings, findings.incidents, out, step)
        with progress("Drawing the map") as step:
            write_map(findings, out, step)
