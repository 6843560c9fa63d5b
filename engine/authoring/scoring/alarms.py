"""The alarms that can be scored. Each is steps over hours × regions, above 0 while in alarm."""

import numpy as np

from zencho.core.hours import HOUR_US, Hours
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.authoring.scoring.targets import at_least
from zencho.engine.definition.rulebase import RuleBase
from zencho.engine.results.history import History, Steps
from zencho.engine.results.tracks import Track
from zencho.processors.inputs import Inputs

CLUSTERING_MAGNITUDE = 4.0
CLUSTERING_HOURS = 4 * 24


def rule_alarm(history: History, rule: str, regions: tuple[str, ...], hours: Hours) -> Steps:
    """1 while the rule fires, stale or not; 0 while it is quiet; NaN while it is unknown."""
    states = history.read(Track.RULE.of(rule), regions, hours)
    quiet = np.where(has(states.value, State.UNKNOWN), np.nan, 0)
    return states.having(np.where(has(states.value, State.FIRING), 1, quiet))


def level_ranks(
    history: History, rulebase: RuleBase, regions: tuple[str, ...], hours: Hours
) -> Steps:
    """The rank of each region's level, with 0 for normal. A proposed level counts."""
    column_of = {region: column for column, region in enumerate(regions)}
    latest = {(column, hours.first): 0 for column in column_of.values()}
    for change in history.changes:
        if change.hour <= hours.last and change.region in column_of:
            place = column_of[change.region], max(change.hour, hours.first)
            latest[place] = rulebase.rank(change.after)
    column, hour, rank = np.array([(*place, latest[place]) for place in sorted(latest)]).T
    return Steps(hours, regions, column, hour, rank.astype(float)).merged()


def clustering_alarm(inputs: Inputs, hours: Hours) -> Steps:
    """The baseline that needs no rules: an M4 in the region in the last 4 days."""
    regions, catalog = inputs.regions.ids, inputs.catalog
    large = at_least(catalog, CLUSTERING_MAGNITUDE)
    alarm = np.zeros((len(regions), len(hours)), dtype=bool)
    for column, region in enumerate(regions):
        rows = inputs.rows(region)
        time_us = catalog.time_us[rows[large[rows]]]
        before = time_us.searchsorted(hours.times_us - CLUSTERING_HOURS * HOUR_US, "right")
        alarm[column] = time_us.searchsorted(hours.times_us, "right") > before
    return Steps.of(hours, regions, alarm.T)
