"""Errors for tables that a project names by path alone, where advice to set an option is no use."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from zencho.core.errors import ZenchoError
from zencho.observations.tables.headings import Column
from zencho.observations.tables.table import Table

_IN_THE_FILE = {
    r"If latitude and longitude are swapped, give columns:": "Are latitude and longitude swapped?",
    r"Name it, as in columns:": "Add it, or mend its heading.",
    r"Choose by heading or number, as in columns:": "Rename one.",
    r"Give date_order:|Say what it counts, as in units:": "Write dates as 2024-01-31.",
    r"Mend it, or (if it marks a gap, list it in missing|check date_order):": "Mend it.",
    r"Save the file as UTF-8, or name its encoding": "Save the file as UTF-8.",
    r"Say which mark the file has before a fraction": "Write it as 1.234 or as 1234.",
    r"If depths are in metres, give units:": "If depths are in metres, head the column depth_m.",
    r"If down is negative here, give units:": "Give km, positive downward.",
}


@contextmanager
def mended_in_the_file() -> Iterator[None]:
    """Rewords each error that advises setting an option, so that it advises editing the file."""
    try:
        yield
    except ZenchoError as error:
        problems = (
            replace(problem, message=_reworded(problem.message)) for problem in error.problems
        )
        raise ZenchoError(*problems) from None


def required_columns(table: Table, names: tuple[str, ...], header: str) -> list[Column]:
    """Finds these columns. If one is absent, the error shows `header` as an example."""
    for name in names:
        if not table.find(name):
            raise table.error(f"there is no column for the {name}. Head the table as {header}.")
    return [*map(table.require, names)]


def _reworded(message: str) -> str:
    for advice, mend in _IN_THE_FILE.items():
        message = re.sub(rf"(?:{advice}).*?(?=( \(\d[\d,]* more like it\.\))?$)", mend, message)
    return message
