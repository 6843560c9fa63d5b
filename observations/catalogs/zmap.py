"""ZMAP: ten or more numbers a line, and no header. The format does not say its time zone."""

from dataclasses import replace
from datetime import tzinfo

import numpy as np

from zencho.core.errors import ZenchoError
from zencho.core.hours import SECOND_US
from zencho.observations.catalogs.batch import EventBatch
from zencho.observations.catalogs.tabular import CATALOG_NAMES, read_events
from zencho.observations.tables.files import open_table
from zencho.observations.tables.instants import MINUTE_US, decimal_year_us
from zencho.observations.tables.table import Table

ORDER = (
    *("longitude", "latitude", "year", "month", "day"),
    *("magnitude", "depth", "hour", "minute", "second"),
)
_FEWEST_COLUMNS = 9
"""The oldest files have no seconds."""


def is_zmap(table: Table) -> bool:
    if table.layout.known > 1 or len(table.columns) < _FEWEST_COLUMNS:
        return False
    try:
        if not (rows := next(table.pieces(), None)):
            return False
        first = rows[np.arange(len(rows)) == 0]
        year, month, day = (first.numbers(column)[0] for column in table.columns[2:5])
    except ZenchoError:
        return False
    return bool((year >= 1000 or year < 100) and month in range(1, 13) and day in range(1, 32))


def read_zmap(table: Table, zone: tzinfo) -> EventBatch:
    if 0 < len(table.columns) < _FEWEST_COLUMNS:
        raise table.error(f"ZMAP has the columns {', '.join(ORDER)}; here are too few.")
    numbered = {name: str(index + 1) for index, name in enumerate(ORDER[: len(table.columns)])}
    columns = tuple((numbered | dict(table.options.columns)).items())
    options = table.options.model_copy(update={"columns": columns})
    table = open_table(table.path, options, CATALOG_NAMES)
    batch = read_events(table, zone)
    return _with_fractions(batch, table)


def _with_fractions(batch: EventBatch, table: Table) -> EventBatch:
    """Restores the fractions of seconds that some programs keep only in the decimal year."""
    origin_us = batch.catalog.origin_us
    if not len(origin_us) or (origin_us % SECOND_US).any():
        return batch
    years = np.concatenate([rows.numbers(table.require("year")) for rows in table.pieces()])
    if len(years) != len(origin_us):
        return batch
    # Any time zone is a whole number of quarter hours.
    rest_us = (decimal_year_us(years) - origin_us) % (15 * MINUTE_US)
    if (rest_us >= SECOND_US).any():
        return batch
    origin_us = origin_us + rest_us
    return replace(batch, catalog=replace(batch.catalog, time_us=origin_us, origin_us=origin_us))
