"""Observations by the way that every command takes, without a project around them."""

from datetime import UTC
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from zencho.core.errors import ZenchoError
from zencho.observations.archive.archive import draft_archive
from zencho.observations.archive.assembling import archived_series
from zencho.observations.archive.events import archived_catalog
from zencho.observations.channels import ChannelTable
from zencho.observations.feeds.feed import FeedContext, Visit
from zencho.observations.feeds.intake import Intake
from zencho.observations.feeds.registry import make_feeds
from zencho.observations.series.source import SeriesSource

NOWHERE = Path("no such folder")


def _take_in(archive, kind, sources, zone, table):
    intake, feeds = Intake(), make_feeds(kind, sources, FeedContext(NOWHERE, zone, table))
    intake.take(archive, kind, feeds, Visit(0, patient=False, repeats_notes=True))
    if intake.errors:
        raise ZenchoError(*intake.errors)
    return intake.warnings, list(feeds)


def load_catalog(sources, zone=UTC):
    """Returns the merged catalogue of these entries, and the warnings."""
    with draft_archive(NOWHERE) as archive:
        warnings, names = _take_in(archive, "events", sources, zone, ChannelTable())
        catalog, more = archived_catalog(
            archive, dict(enumerate(zip(names, sources, strict=True), 1))
        )
    return catalog, list(dict.fromkeys(warnings + more))


def load_series(sources, table, zone=UTC):
    """Returns the hourly values of these entries, and the warnings."""
    with draft_archive(NOWHERE) as archive:
        warnings, _ = _take_in(archive, "samples", sources, zone, table)
        found = archived_series(archive, dict(enumerate(sources, 1)), table)
    if found.refused:
        raise ZenchoError(*found.refused.values())
    return found.series, warnings + found.warnings


def assemble(files, table, **keys):
    """As `load_series`, of files that are each given as the batches of samples read from it."""

    def read_samples(path, *_):
        return files[int(path.name)]

    with (
        TemporaryDirectory() as folder,
        patch("zencho.observations.series.reading.read_samples", read_samples),
    ):
        for number in range(len(files)):
            Path(folder, str(number)).write_text(f"{number}\n")
        return load_series([SeriesSource(path=folder, **keys)], table)
