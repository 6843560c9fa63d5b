"""From a project's `series:` entries to its Series."""

from collections.abc import Iterator, Sequence
from datetime import UTC, timedelta, tzinfo

from zencho.core.errors import Place, Problem, ZenchoError, suggest
from zencho.observations.channels import ChannelTable
from zencho.observations.series.assembly import Recording, assemble
from zencho.observations.series.formats.tabular import NAMES
from zencho.observations.series.hourly import Series
from zencho.observations.series.reading import read_samples
from zencho.observations.series.source import SeriesSource
from zencho.observations.tables.headings import key


def load_series(
    sources: Sequence[SeriesSource], table: ChannelTable, zone: tzinfo = UTC, *, live: bool = False
) -> tuple[Series, list[Problem]]:
    """The hourly values of the table's channels, and the warnings.

    A source's latency stands in for the wait that a `live` run really has, so that is not delayed.
    """
    wanted = dict.fromkeys(channel.id for channel in table.channels)
    warnings = list(table.warnings)

    def recordings() -> Iterator[Recording]:
        for source in sources:
            _check_units(source, [*wanted])
            if not (paths := source.files()):
                warnings.append(Problem("no file matches this pattern.", Place(source.path)))
            latency = timedelta(0) if live else source.latency
            for path in paths:
                batches = read_samples(path, source, zone, wanted)
                yield Recording(batches, Place(path), latency, source.stuck_after)

    series, found = assemble(recordings(), table)
    return series, warnings + found


def _check_units(source: SeriesSource, ids: list[str]) -> None:
    """A misspelt name would leave its channel in the wrong unit without a word."""
    known = {key(name) for name in (*ids, *NAMES)}
    for name, _ in source.units:
        if key(name) not in known:
            message = (
                f'units: has "{name}", which is not a channel. {suggest(name, [*ids, "value"])}'
            )
            raise ZenchoError(Problem(message, Place(source.path)))
