"""Whether 03/04/2024 is in March or April: settled by the option, or by the file's other dates."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pyarrow as pa

from zencho.observations.tables import arrow
from zencho.observations.tables.headings import Column, key
from zencho.observations.tables.instants import days_since_1970
from zencho.observations.tables.numbers import BadCellError
from zencho.observations.tables.stamps import Fields, Stamps, full_year, read_stamps
from zencho.observations.tables.table import Table

_NAMES = {"y": "year", "m": "month", "d": "day"}
_TEMPLATES = {"ddmmyy": "dmy", "mmddyy": "mdy", "yymmdd": "ymd"}


class DateOrder:
    """The order of one column's dates, which holds for every piece of the table."""

    def __init__(self, table: Table, column: Column) -> None:
        self.table, self.column = table, column
        shown = [order for text, order in _TEMPLATES.items() if text in key(column.heading)]
        given = table.options.date_order
        self.orders = [given] if given else shown or ["dmy", "mdy", "ymd"]

    def settled(self, groups: list[Stamps]) -> list[Stamps]:
        """Fills in the year, month and day of stamps whose order of fields was not yet known."""
        ambiguous = [stamps for stamps in groups if "first" in stamps.fields]
        self._narrow(ambiguous)
        if any(map(self._in_doubt, ambiguous)):
            self._narrow_by_whole_table()
        for stamps in filter(self._in_doubt, ambiguous):
            choices = " or ".join(f"date_order: {order}" for order in self.orders)
            message = f"could be in either order, and no other date settles it. Give {choices}."
            raise BadCellError(stamps.row(0), message)
        return [
            replace(s, fields=s.fields | _dated(s, self.orders[0])) if "first" in s.fields else s
            for s in groups
        ]

    def _narrow(self, groups: Iterable[Stamps]) -> None:
        for stamps in groups:
            if "first" not in stamps.fields or len(self.orders) == 1:
                continue
            words = stamps.spelling.words
            orders = self.orders
            if len(words["last"]) == 4:
                # No one puts the month first between points.
                orders = [o for o in orders if o == "dmy" or (o == "mdy" and words["mark"] != ".")]
            real = {o: days_since_1970(**_dated(stamps, o))[1].sum() for o in orders}
            # A date that fits no order is then reported under the order that fits most.
            self.orders = [o for o in orders if real[o] == max(real.values())] or self.orders[:1]

    def _narrow_by_whole_table(self) -> None:
        for rows in self.table.pieces():
            cells = arrow.cast(rows.written(self.column), pa.string())
            with rows.reading(self.column):
                self._narrow(read_stamps(cells, self.table.notation))
            if len(self.orders) == 1:
                return

    def _in_doubt(self, stamps: Stamps) -> bool:
        first, *others = (days_since_1970(**_dated(stamps, order))[0] for order in self.orders)
        return any(not np.array_equal(first, other) for other in others)


def _dated(stamps: Stamps, order: str) -> Fields:
    written = ("first", "middle", "last")
    fields = {_NAMES[letter]: stamps.fields[at] for letter, at in zip(order, written, strict=True)}
    year = fields["year"]
    return fields | {"year": np.where(year < 100, full_year(year), year)}
