"""The one way in: puts what feeds give into the archive."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from zencho.core.errors import Problem
from zencho.observations.archive.archive import Archive
from zencho.observations.archive.parts import Parts, name_source, present_names
from zencho.observations.archive.streams import with_descriptions, with_stream_ids
from zencho.observations.feeds.feed import Change, SourceFeed, Unread, Visit
from zencho.observations.rows import Kind, Rows, reordered, shared

_MOST_ERRORS = 20


@dataclass
class Intake:
    """What there is to say after a visit to some feeds."""

    notes: list[Problem] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)
    useless: list[Problem] = field(default_factory=list)
    """What is wrong with the sources that have never given anything."""

    def alarms(self, kind: str) -> dict[str, str]:
        """Returns what raises this kind of health alarm, by the name of its file or source."""
        return {fault.name: str(fault.problems[0]) for fault in self.unread if fault.alarm == kind}

    @property
    def errors(self) -> list[Problem]:
        """What stops a command that a person is at hand for: all but what a run has told of."""
        new = [fault for fault in self.unread if fault.alarm == "bad_file" and not fault.is_known]
        problems = [*self.useless, *(problem for fault in new for problem in fault.problems)]
        return list(dict.fromkeys(problems))[:_MOST_ERRORS]

    @property
    def warnings(self) -> list[Problem]:
        warnings = list(self.notes)
        for fault in self.unread:
            problem, more = (
                fault.problems[0],
                " The file is set aside." * (fault.alarm == "bad_file"),
            )
            warnings.append(Problem(problem.message + more, problem.place))
        return warnings

    def take(
        self, archive: Archive, kind: Kind, feeds: Mapping[str, SourceFeed], visit: Visit
    ) -> None:
        """Brings the archive up to date with all of a project's feeds of one kind, by name."""
        with archive.arriving(visit.now_us):
            for source, feed in self._registered(archive, kind, feeds).items():
                self._take_feed(Parts(archive, source), feed, visit)

    def _registered(
        self, archive: Archive, kind: Kind, feeds: Mapping[str, SourceFeed]
    ) -> dict[int, SourceFeed]:
        """Returns the feeds by their sources' ids. A source that was edited keeps what it has."""
        ids = present_names(archive, kind)
        dropped = {id_: name for name, id_ in ids.items() if name not in feeds}
        for name, feed in feeds.items():
            if name not in ids:
                earlier = (id_ for id_ in dropped if feed.continues(Parts(archive, id_)))
                ids[name] = name_source(archive, kind, name, next(earlier, None))
                dropped.pop(ids[name], None)
        archive.keep()
        for id_, name in dropped.items():
            if Parts(archive, id_).has_rows:
                message = f'the archive has {kind} from "{name}", which is no longer a source.'
                self.notes.append(Problem(f"{message} They count only while it is listed."))
        return {ids[name]: feed for name, feed in feeds.items()}

    def _take_feed(self, parts: Parts, feed: SourceFeed, visit: Visit) -> None:
        unread, notes = dict[str, Unread](), dict[object, Problem]()
        for news in feed.changes(parts, visit):
            if isinstance(news, Unread):
                parts.archive.undo()
                unread[news.part] = news
            else:
                for note in news.notes:
                    # What is said of a channel is said once, however many files give cause.
                    of_channel = feed.kind == "samples" and not (note.place and note.place.line)
                    notes.setdefault(note.message if of_channel else note, note)
                _apply(parts, feed.kind, news)
                if news.bookmark is not None:
                    unread.pop(news.part, None)
            if news.bookmark is not None:
                parts.save(news.part, news.bookmark)
                parts.archive.keep()
        self.notes += notes.values()
        self.unread += unread.values()
        if unread and not feed.has_given(parts):
            self.useless += [problem for fault in unread.values() for problem in fault.problems]


def _apply(parts: Parts, kind: Kind, change: Change[Rows]) -> None:
    if not (rows := change.content):
        return
    archive, part = parts.archive, parts.id(change.part)
    if kind == "samples":
        rows = with_stream_ids(archive, parts.source, part, rows)
    restates = change.restates
    if restates and (held := archive.read(kind, span_us=restates.span_us, part=part)):
        if kind == "samples":
            held, rows = with_descriptions(archive, held), with_descriptions(archive, rows)
        still_listed, already_held = shared(held, rows)
        added, withdrawn = rows.where(~already_held), ~still_listed
        if withdrawn.any():
            withdrawn[~still_listed] = restates.withdraws(held.where(~still_listed), added)
        # Of rows for one instant the last counts, so all of those are entered anew, in order.
        kept = np.flatnonzero(still_listed)
        kept = kept[np.argsort(held["serial"][kept], kind="stable")]
        instants = np.append(added["time"], reordered(held.where(kept), rows.where(already_held)))
        withdrawn |= still_listed & np.isin(held["time"], instants)
        archive.withdraw(kind, held.where(withdrawn))
        rows = rows.where(np.isin(rows["time"], instants))
    archive.add(kind, rows, part)
