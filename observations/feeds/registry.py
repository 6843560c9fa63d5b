"""The kinds of feed, and the entries of a project file that choose among them."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pydantic import create_model, model_validator

from zencho.observations.feeds.fdsn import FdsnFeed
from zencho.observations.feeds.feed import FeedContext, SourceFeed
from zencho.observations.feeds.folder import FolderFeed
from zencho.observations.rows import Kind
from zencho.observations.series.source import SeriesSource
from zencho.observations.sources import CatalogSource, FileSource

FEEDS: list[type[SourceFeed]] = [
    FolderFeed,
    FdsnFeed,
]


def make_feeds(
    kind: Kind, sources: Sequence[FileSource], context: FeedContext
) -> dict[str, SourceFeed]:
    """Returns the feed of each source by its name, which is numbered if two share it."""
    feeds, seen = {}, Counter[str]()
    for source in sources:
        feed = _chosen(source, FEEDS)[0](kind, source, context)
        seen[feed.name] += 1
        feeds[feed.name if seen[feed.name] == 1 else f"{feed.name} ({seen[feed.name]})"] = feed
    return feeds


def _chosen(source: FileSource, feeds: list[type[SourceFeed]]) -> list[type[SourceFeed]]:
    given = {name for name in source.model_fields_set if getattr(source, name) is not None}
    return [feed for feed in feeds if feed.key in given]


def _entry_model(name: str, kind: Kind, content: type[FileSource]) -> Any:
    """Adds the keys of every feed to those that describe a file's content."""
    feeds = [feed for feed in FEEDS if kind in feed.kinds]

    def names_one_place(source: FileSource) -> FileSource:
        if len(chosen := _chosen(source, feeds)) != 1:
            choices = " or ".join(f'"{feed.key}:" for {feed.serves}' for feed in feeds)
            raise ValueError(f"Give {'either ' * (len(feeds) > 1)}{choices}.")
        for feed in feeds:
            for name, field in feed.keys.model_fields.items():
                if (
                    getattr(source, name) != field.default
                    and name not in chosen[0].keys.model_fields
                ):
                    key = field.alias or name
                    raise ValueError(
                        f'"{key}:" is for {feed.serves}. Remove it, or give "{feed.key}:".'
                    )
        return source

    keys = [feed.keys for feed in feeds if feed.keys.model_fields]
    validators: dict[str, Any] = {"_one_place": model_validator(mode="after")(names_one_place)}
    return create_model(
        name,
        __base__=(*keys, content),
        __doc__=content.__doc__,
        __module__=__name__,
        __validators__=validators,
    )


if TYPE_CHECKING:
    CatalogEntry = CatalogSource
    SeriesEntry = SeriesSource
else:
    CatalogEntry = _entry_model("CatalogEntry", "events", CatalogSource)
    SeriesEntry = _entry_model("SeriesEntry", "samples", SeriesSource)
