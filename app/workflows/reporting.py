"""Finds what a report or a bulletin is about: in the store if it is there, or else by a replay.

What was stored is a matter of record, so it is reported even if the rules have changed since.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

from zencho.commands.options import now_us
from zencho.commands.terminal import warn
from zencho.core.errors import Problem, ZenchoError, suggest
from zencho.core.hours import HOUR_US, Hours, to_us
from zencho.core.wording import Clock
from zencho.engine.assessing.observing import observed_hours, read_inputs
from zencho.engine.definition.project import Project
from zencho.engine.results.findings import Findings
from zencho.engine.results.history import History
from zencho.engine.results.incidents import Incident
from zencho.engine.store.store import open_store, store_path
from zencho.workflows.replaying import replayed

_REPLAYED_HOURS = 365 * 24


@contextmanager
def findings_until(project: Project, hour: int | None) -> Iterator[Findings]:
    """`hour` is by default the last one stored, or that of the newest data."""
    with _stored(project, hour) as stored:
        yield stored or _replay(project, None, hour, None)


@contextmanager
def findings_of_incident(
    project: Project, name: str | None, first: int | None, last: int | None
) -> Iterator[Findings]:
    if first is not None or last is not None:
        yield _replay(project, first, last, _opening(name))
        return
    with _stored(project, None) as stored:
        yield stored or _replay(project, None, None, _opening(name))


def chosen_incident(findings: Findings, name: str | None) -> Incident:
    """The one with this id, or the latest of this region, or the latest of all."""
    project, every = findings.project, findings.incidents
    named = [one for one in every if name in (one.id, one.region)]
    if name is None:
        named = [one for one in every if one.region in project.regions]
    if named:
        project.region_id(named[-1].region)
        return named[-1]
    hours = Clock(project.display_zone).span(findings.hours)
    where = f"in the {'stored' if findings.history.past else 'replayed'} hours, {hours}"
    mend = "Give --from and --to to replay others."
    if name is None or name in project.regions:
        raise ZenchoError(f"{name or 'the project'} has had no incident {where}. {mend}")
    hint = suggest(name, [*(one.id for one in every), *project.regions.ids])
    raise ZenchoError(f'there is no incident or region "{name}" {where}. {hint} {mend}')


@contextmanager
def _stored(project: Project, hour: int | None) -> Iterator[Findings | None]:
    if not store_path(project.folder).exists():
        yield None
        return
    with open_store(project.folder) as store:
        hours = store.hours
        if hours is None:
            yield None
        elif hour is None or hour in hours:
            from zencho.engine.live.as_known import inputs_known_at  # A replay needs no archive.

            inputs = inputs_known_at(project, store, hours.last if hour is None else hour)
            yield Findings(project, inputs, History(store))
        else:
            stored = Clock(project.display_zone).span(hours)
            warn(Problem(f"the store holds {stored}, and not that hour. This is a replay."))
            yield None


def _replay(project: Project, first: int | None, last: int | None, opened: int | None) -> Findings:
    """By default, from a year before the incident or the end, to the newest data."""
    inputs = read_inputs(project, warn)
    observed = observed_hours(inputs)
    if last is None:
        if observed is None:
            raise ZenchoError("there are no observations yet, so there is nothing to report.")
        last = min(observed.last, now_us() // HOUR_US)
    if first is None:
        anchor = last if opened is None else min(opened, last)
        first = min(anchor, max(anchor - _REPLAYED_HOURS, observed.first if observed else anchor))
    elif first > last:
        raise ZenchoError("--from is after the last hour to replay.")
    return replayed(project, Hours(first, last), inputs)


def _opening(name: str | None) -> int | None:
    """The hour in an incident's id."""
    if match := re.search(r"-(\d{8}T\d\d)Z$", name or ""):
        with suppress(ValueError):
            return to_us(datetime.strptime(match[1], "%Y%m%dT%H").replace(tzinfo=UTC)) // HOUR_US
    return None
