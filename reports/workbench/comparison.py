"""The differences between two replays, as text for people and as plain data for programs."""

from collections import Counter
from collections.abc import Iterator, Sequence

from zencho.core.hours import format_hour
from zencho.core.wording import Clock, counted, lasting
from zencho.engine.authoring.comparison import Course, Match

_KINDS = ("gained", "lost", "moved")


def comparison_text(matches: Sequence[Match], clock: Clock) -> str:
    lines = []
    for kind in _KINDS:
        if of_kind := [match for match in matches if match.kind == kind]:
            described = (line for match in of_kind for line in _lines(match, clock))
            lines += [kind.capitalize(), *described, ""]
    count = Counter[str](match.kind for match in matches)
    before = sum(len(match.old) for match in matches)
    after = sum(len(match.new) for match in matches)
    counts = ", ".join(f"{count[kind]} {kind}" for kind in _KINDS)
    summary = f"{counted(before, 'incident')} before and {after:,} after"
    return "\n".join([*lines, f"{summary}: {counts} and {count['same']} the same."])


def _lines(match: Match, clock: Clock) -> Iterator[str]:
    if match.kind != "moved":
        yield f"  {match.first.region}: {_described(match.first, clock)}"
        return
    yield f"  {match.first.region}: {', '.join(_moves(match))}"
    for label, courses in (("was", match.old), ("now", match.new)):
        yield from (f"    {label} {_described(course, clock)}" for course in courses)


def _described(course: Course, clock: Clock) -> str:
    end = ", still open" if course.closed is None else f" to {clock.hour(course.closed)}"
    return f"{course.level}, {clock.hour(course.opened)}{end}"


def _moves(match: Match) -> Iterator[str]:
    old, new = match.old, match.new
    if len(old) > 1 or len(new) > 1:
        yield f"{counted(len(old), 'incident')} became {len(new)}"
    yield from _shift("opens", old[0].opened, new[0].opened)
    if len(old) == len(new) == 1:
        if old[0].level != new[0].level:
            yield f"peaks at {new[0].level}, not {old[0].level}"
        elif any(course.peaked != course.opened for course in old + new):
            yield from _shift("peaks", old[0].peaked, new[0].peaked)
    before, after = old[-1].closed, new[-1].closed
    if before is not None and after is not None:
        yield from _shift("closes", before, after)
    elif before != after:
        yield "no longer closes" if after is None else "now closes"


def _shift(verb: str, before: int, after: int) -> Iterator[str]:
    if before != after:
        yield f"{verb} {lasting(abs(after - before))} {'later' if after > before else 'earlier'}"


def comparison_data(matches: Sequence[Match]) -> dict[str, object]:
    moved = [(match.old, match.new) for match in matches if match.kind == "moved"]
    return {
        "gained": [_data(match.first) for match in matches if match.kind == "gained"],
        "lost": [_data(match.first) for match in matches if match.kind == "lost"],
        "moved": [{"old": [*map(_data, old)], "new": [*map(_data, new)]} for old, new in moved],
        "same": sum(match.kind == "same" for match in matches),
    }


def _data(course: Course) -> dict[str, object]:
    return {
        "region": course.region,
        "opened": format_hour(course.opened),
        "closed": None if course.closed is None else format_hour(course.closed),
        "level": course.level,
        "peaked": format_hour(course.peaked),
    }
