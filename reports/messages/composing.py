"""The words of a message: what, where and why first."""

import hashlib
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from zencho.core.wording import Clock
from zencho.engine.definition.notify_options import Route
from zencho.engine.definition.project import Project
from zencho.engine.results.bulletins import Bulletin, Reason
from zencho.engine.results.history import NORMAL
from zencho.engine.store.outbox import Letter
from zencho.reports.i18n.language import Language
from zencho.reports.messages.text import caveat, language_of, one_line, printable

_MOST_RULES = 8
_MOST_IN_FULL = 20
_MOST_PASSED = 5
_MOST_LISTED = 60


@dataclass(frozen=True)
class Message:
    title: str
    body: str
    urgent: bool = False


def describe(project: Project, bulletin: Bulletin, _: Language, *, confirms: bool) -> Message:
    """Words a change and its grounds. `confirms` is whether its readers know of proposals."""
    before, after = bulletin.before.seen(confirms=confirms), bulletin.after.seen(confirms=confirms)
    rise = project.rulebase.rank(after[0]) - project.rulebase.rank(before[0])
    grounds, clock, region = bulletin.grounds, Clock(project.display_zone), bulletin.region
    name = _.region(project.regions[region]) if region in project.regions else region
    words = {
        "region": name,
        "before": _level(*before, _),
        "after": _level(*after, _),
        "time": clock.instant(bulletin.time_us) if grounds.answer else clock.hour(bulletin.hour),
    }
    if after[0] == NORMAL:
        title = _("{region}: back to normal", **words)
    elif rise < 0:
        title = _("{region}: down to {after}", **words)
    else:
        leading = [_title(project, reason, _) for reason in grounds.reasons[:1]]
        title = " - ".join([f"{name}: {words['after']}", *leading])
    what = [_("{region} went from {before} to {after} at {time}.", **words)]
    if rise > 0:
        what = [_("{region} rose from {before} to {after} at {time}.", **words)]
    kind, by, why = grounds.answer or ("", "", "")
    if kind == "confirm":
        what.append(_("Confirmed by {person}.", person=by))
    # A rejection, and a person's reasons, are for those who knew of the proposal.
    if confirms:
        what += [_("Rejected by {person}.", person=by) if kind == "reject" else ""]
        what += [f"({why})"] if why else []
    lines = [_.joined(what), *_why(project, bulletin, after[0], _)]
    body = "\n".join(printable(line).replace("\n", " ") for line in lines)
    return Message(one_line(title), body, after[0] != NORMAL)


def _why(project: Project, bulletin: Bulletin, level: str, _: Language) -> Iterator[str]:
    grounds, time = bulletin.grounds, Clock(project.display_zone).hour(bulletin.hour)
    condition = grounds.conditions.get(level, [])
    if grounds.reasons or condition:
        yield _("Rules that still fire:") if level == NORMAL else _("Why, as of {time}:", time=time)
    for reason in grounds.reasons[:_MOST_RULES]:
        title = _title(project, reason, _)
        title = _("{rule} (its data have stopped)", rule=title) if reason.stale else title
        yield f"- {_('{rule} (veto unchecked)', rule=title) if reason.unchecked else title}"
        yield from (f"    {value}" for value in reason.values)
    if len(grounds.reasons) > _MOST_RULES:
        yield _more(len(grounds.reasons) - _MOST_RULES, _)
    if condition:
        yield _("- The condition of {level}", level=_level(level, False, _))
        yield from (f"    {value}" for value in condition)
    if grounds.unknown:
        counts = {"unknown": grounds.unknown, "total": grounds.total}
        yield _("Too little data to decide {unknown} of the {total} rules.", **counts)


def level_letter(
    project: Project, bulletin: Bulletin, route: Route, *, answered: bool
) -> Letter | None:
    """Returns the route's letter, if any. A route that heard of a level also hears of its end."""
    confirms, rank = route.confirms, project.rulebase.rank
    before, after = bulletin.before.seen(confirms=confirms), bulletin.after.seen(confirms=confirms)
    lowest = max(1, rank(route.level or NORMAL))
    if before == after or max(rank(before[0]), rank(after[0])) < lowest:
        return None
    _, region = language_of(project, route), shlex.quote(bulletin.region)
    message = describe(project, bulletin, _, confirms=confirms)
    request, standing = "", rank(after[0]) >= lowest
    if after[1]:
        request = _("To make it public: zencho confirm {id} (or add --reject)", id=region)
    elif route.repeat and standing and not answered:
        request = _("To stop this from being repeated: zencho ack {id}", id=region)
    return Letter(
        bulletin.id(confirms=confirms),
        "level",
        bulletin.region,
        message.title,
        message.body,
        bulletin.time_us,
        rank(after[0]),
        bulletin.raised if standing else None,
        request,
    )


def bundle(project: Project, letters: Sequence[Letter], _: Language) -> Message:
    """Makes one message of letters of letter kind, oldest first, however many they are."""
    about_levels = letters[0].kind == "level"
    newest = latest = letters[::-1]
    if about_levels:
        by_region = {letter.region: letter for letter in letters}
        latest = sorted(by_region.values(), key=_weight, reverse=True)
    title, parts, name = latest[0].title, [latest[0].text], latest[0].id
    if len(letters) > 1:
        title = _("{count} messages: {first}", count=len(letters), first=title)
        parts = _summary(Clock(project.display_zone), newest, latest, _)
        ids = "\n".join(sorted(letter.id for letter in letters))
        name = f"summary-{hashlib.sha256(ids.encode()).hexdigest()[:16]}"
    foot = [project.settings.notify.link, caveat(_)] if about_levels else []
    parts.append("\n".join(filter(None, [*foot, _("Message {id}", id=name)])))
    urgent = not about_levels or latest[0].rank > 0
    return Message(one_line(f"[{project.name}] {title}"), printable("\n\n".join(parts)), urgent)


def _summary(
    clock: Clock, newest: Sequence[Letter], latest: Sequence[Letter], _: Language
) -> list[str]:
    def listed(heading: str, letters: Sequence[Letter]) -> str:
        lines = [
            f"- {clock.instant(letter.time_us)}  {letter.title}  ({letter.id})"
            for letter in letters[:_MOST_LISTED]
        ]
        if len(letters) > _MOST_LISTED:
            lines.append(_more(len(letters) - _MOST_LISTED, _))
        return "\n".join([heading, *lines])

    if latest[0].kind != "level":
        in_full = (f"{letter.title}\n{letter.body}" for letter in latest[:_MOST_IN_FULL])
        return [listed(_("Newest first:"), latest), *in_full]
    standing = {letter.id for letter in latest}
    earlier = [letter for letter in newest if letter.id not in standing]
    # A level that came and went during a stop deserves its reasons too.
    peaks = {letter.region: letter for letter in sorted(newest, key=_weight)}
    passed = [letter for letter in peaks.values() if letter.rank and letter.id not in standing]
    return [
        listed(_("Where things stand:"), latest),
        *(letter.text for letter in latest[:_MOST_IN_FULL] if letter.rank),
        *([listed(_("Before that:"), earlier)] if earlier else []),
        *(letter.body for letter in sorted(passed, key=_weight, reverse=True)[:_MOST_PASSED]),
    ]


def _weight(letter: Letter) -> tuple[int, int]:
    return letter.rank, letter.time_us


def _more(count: int, _: Language) -> str:
    return _("- and {count} more", count=count)


def _level(level: str, proposed: bool, _: Language) -> str:
    name = _.level(level) if level == NORMAL else _.level(level).upper()
    return _("{name} (proposed)", name=name) if proposed else name


def _title(project: Project, reason: Reason, _: Language) -> str:
    rule = project.rulebase.rules.get(reason.rule)
    return _.rule(rule) if rule else reason.rule
