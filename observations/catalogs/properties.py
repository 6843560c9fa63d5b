"""The columns that only some catalogues have: mechanisms, spectral parameters and coda Q⁻¹."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zencho.core.arrays import FloatArray, TextArray
from zencho.observations.coda import Band, CodaReading, format_coda, parse_band, parse_coda
from zencho.observations.double_couple import ANGLE_LIMITS
from zencho.observations.tables.headings import Aliases, Column, key, plain
from zencho.observations.tables.numbers import MEND_OR_DECLARE
from zencho.observations.tables.positions import read_angles
from zencho.observations.tables.table import Table, TableRows

QUAKEML_NAMESPACE = "urn:zencho:quakeml:1"
"""Of an event's `corner_hz`, `stress_drop` and `coda_inverse_q`, for which QuakeML has no place."""
PROPERTY_NAMES: Aliases = {
    "strike": ("strike1", "np1_strike", "str1", "走向", "走向1"),
    "dip": ("dip1", "np1_dip", "傾斜", "傾斜角", "傾斜1", "傾斜角1"),
    "rake": ("rake1", "np1_rake", "すべり角", "滑り角", "すべり角1", "滑り角1"),
    "corner_hz": ("corner_frequency", "corner_frequency_hz", "fc", "fc_hz", "コーナー周波数"),
    "stress_drop": ("stress_drop_mpa", "応力降下量"),
    "coda_inverse_q": (),
}
_UNITS = {
    "corner_hz": {"Hz": 1.0},
    "stress_drop": {"MPa": 1.0, "kPa": 1e-3, "Pa": 1e-6, "bar": 0.1, "bars": 0.1},
}
_CODA_HEADING = re.compile(r"coda[ _]+(.+?)[ _]+([\d.]+ ?[-–] ?[\d.]+(?: ?hz)?)", re.IGNORECASE)
_LIKE_CODA = re.compile(r"coda[\W_].*\d[\W_]+\d", re.IGNORECASE)
_NOT_CODA = "is not station, band and 1/Q, as in BFO 2-4 0.0021; TNS 2-4 0.0018."


class PropertyColumns:
    def __init__(self, table: Table) -> None:
        self.named = table.find_all(PROPERTY_NAMES)
        self.coda: dict[Column, tuple[str, Band]] = {}
        """Columns headed as `coda BFO 2-4`, with their station and band."""
        self.unread: list[str] = []
        """Headings that look like those of coda columns, but name no station and band."""
        for column in table.columns:
            if match := _CODA_HEADING.fullmatch(plain(column.heading)[:200]):
                try:
                    self.coda[column] = match[1].replace(";", ","), parse_band(match[2])
                except ValueError as error:
                    raise table.error(f'in the heading "{column.heading}", {error}') from None
            elif _LIKE_CODA.match(column.heading[:200]) and column not in self.named.values():
                self.unread.append(column.heading)
        self.lacking_angles = [name for name in ANGLE_LIMITS if name not in self.named]

    def read(self, rows: TableRows) -> dict[str, NDArray[Any]]:
        """Reads the properties that the table has, as keyword arguments for `Catalog`."""
        columns: dict[str, NDArray[Any]] = {
            name: _positive(rows, self.named[name]) for name in _UNITS if name in self.named
        }
        if not self.lacking_angles:
            columns |= _mechanisms(rows)
        if self.coda or "coda_inverse_q" in self.named:
            columns["coda"] = self._coda(rows)
        return columns

    def _coda(self, rows: TableRows) -> TextArray:
        readings: list[list[CodaReading]] = [[] for _ in range(len(rows))]
        if column := self.named.get("coda_inverse_q"):
            for row, text in enumerate(rows.text(column)):
                try:
                    readings[row] = [] if rows.table.notation.is_missing(text) else parse_coda(text)
                    if not all(0 < reading.inverse_q < 1 for reading in readings[row]):
                        raise ValueError
                except ValueError:
                    raise rows.bad_cell(row, column, _NOT_CODA) from None
        for column, (station, band) in self.coda.items():
            values = rows.numbers(column)
            complaint = f"cannot be 1/Q, which is between 0 and 1. {MEND_OR_DECLARE}"
            rows.refuse((values <= 0) | (values >= 1), column, complaint)
            for row in np.flatnonzero(~np.isnan(values)).tolist():
                readings[row].append(CodaReading(station, band, values[row]))
        return np.array([*map(format_coda, readings)], object)


def _mechanisms(rows: TableRows) -> dict[str, FloatArray]:
    angles = read_angles(rows, "is not from {low}° to {high}°. " + MEND_OR_DECLARE, required=False)
    # Programs write 0, 0, 0 for no mechanism.
    angles[:, np.isnan(angles).any(axis=0) | (angles == 0).all(axis=0)] = np.nan
    strike, dip, rake = angles
    rake = np.where(np.abs(rake) > 180, rake - 360 * np.sign(rake), rake)
    return {"strike": strike % 360, "dip": dip, "rake": rake}


def _positive(rows: TableRows, column: Column) -> FloatArray:
    units = _UNITS[column.name]
    factors = {"": 1.0} | {key(unit): factor for unit, factor in units.items()}
    if key(column.unit) not in factors:
        raise rows.table.error(
            f'"{column.unit}" is no unit for {column.name}. '
            f"Give one of {', '.join(units)}, as in units: {{{column.name}: {next(iter(units))}}}."
        )
    values = rows.numbers(column) * factors[key(column.unit)]
    rows.refuse(values <= 0, column, f"is not above zero. {MEND_OR_DECLARE}")
    if column.name == "stress_drop":
        # Rock is not this strong, so they are pascals.
        complaint = "is too large for MPa. Give its unit, as in units: {stress_drop: Pa}."
        rows.refuse(values > 1e4, column, complaint)
    return values
