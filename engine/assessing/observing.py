"""A project's observations, read from the files that it names and from its archive."""

from collections.abc import Callable

from zencho.core.errors import Problem
from zencho.core.hours import Hours, hour_at_or_after
from zencho.engine.definition.project import Project
from zencho.engine.store.store import archive_path
from zencho.observations.catalog import Catalog
from zencho.observations.series.hourly import Series
from zencho.processors.inputs import Inputs

Warn = Callable[[Problem], None]


def read_inputs(project: Project, warn: Warn) -> Inputs:
    """Nothing is read until a processor asks. `warn` hears of what was replaced or left out.

    Where there is an archive, they are what a run would see now, and the files that are newer
    than it are read at once. Nothing is stored.
    """
    settings = project.settings
    if archive_path(project.folder).exists() or any(one.fdsn for one in settings.catalog):
        from zencho.engine.live.archived import present_inputs

        return present_inputs(project, warn)

    def catalog() -> Catalog:
        from zencho.observations.catalogs.load import load_catalog

        events, notes = load_catalog(settings.catalog, settings.timezone)
        for note in notes:
            warn(note)
        return events

    def series() -> Series:
        if not settings.series:
            return Series()
        from zencho.observations.series.loading import load_series

        values, notes = load_series(settings.series, project.channels, settings.timezone)
        for note in notes:
            warn(note)
        return values

    return Inputs(
        project.regions,
        catalog,
        settings.catalog,
        project.channels.channels,
        series,
        settings.corrections,
        folder=project.folder,
    )


def observed_hours(inputs: Inputs) -> Hours | None:
    """From the hour that sees the first observation to the hour that sees the last."""
    times, span = inputs.catalog.time_us, inputs.series.span
    ends = [hour_at_or_after(times[end]) for end in (0, -1) if len(times)]
    ends += [span.first, span.last] if span else []
    return Hours(min(ends), max(ends)) if ends else None
