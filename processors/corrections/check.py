"""Checks the entries under `corrections:` against the channel table. It reads no observations."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from zencho.core.errors import suggest
from zencho.observations.channels import Channel
from zencho.processors.corrections.options import REFERENCE_KINDS, Correction, correction_for


class Mistake(NamedTuple):
    entry: int
    """The entry's index under `corrections:`."""
    key: tuple[str, ...]
    """The path to the key within the entry."""
    message: str


def check_corrections(
    corrections: Sequence[Correction], channels: Sequence[Channel]
) -> list[Mistake]:
    """Returns every mistake in the entries, in their order."""
    table = {channel.id: channel for channel in channels}
    mistakes = []
    for index, entry in enumerate(corrections):
        faults = [
            *_subjects(entry, table),
            *_references(entry, table),
            *_removals(entry, corrections, table),
        ]
        mistakes += [Mistake(index, key, message) for key, message in faults]
    return mistakes


_Faults = Iterator[tuple[tuple[str, ...], str]]


def _unknown(name: str, known: Sequence[str]) -> str:
    return f'The channel table has no channel "{name}". {suggest(name, known)}'


def _subjects(entry: Correction, table: Mapping[str, Channel]) -> _Faults:
    for name in entry.channels:
        if name not in table:
            yield ("channels",), _unknown(name, list(table))
        elif not entry.covers(table[name]):
            kinds = " or ".join(entry.kind)
            yield ("channels",), f'"{name}" is {table[name].kind}, not {kinds}. Leave "kind" out.'
    present = sorted({channel.kind for channel in table.values()})
    for kind in entry.kind:
        if kind not in present:
            yield ("kind",), f"The channel table has no {kind} channel. {suggest(kind, present)}"


def _references(entry: Correction, table: Mapping[str, Channel]) -> _Faults:
    for kind in REFERENCE_KINDS:
        key = ("references", kind)
        fitting = [channel.id for channel in table.values() if channel.kind == kind]
        for name in getattr(entry.references, kind):
            if name not in table:
                yield key, _unknown(name, fitting)
            elif table[name].kind != kind:
                yield key, f'"{name}" is {table[name].kind}, not {kind}. {suggest(name, fitting)}'


def _removals(
    entry: Correction, corrections: Sequence[Correction], table: Mapping[str, Channel]
) -> _Faults:
    covered = [channel for channel in table.values() if entry.covers(channel)]
    for kind in REFERENCE_KINDS:
        if kind not in entry.remove:
            continue
        if not any(channel.kind == kind for channel in table.values()):
            remedy = f'Add one, or take {kind} out of "remove".'
            yield ("remove",), f"The channel table has no {kind} channel to correct with. {remedy}"
        elif itself := [channel.id for channel in covered if channel.kind == kind]:
            message = f'"{itself[0]}" is itself {kind}, so {kind} cannot be removed from it.'
            yield ("remove",), message
    if entry.remove and any(channel.kind == "rain" for channel in covered):
        yield ("remove",), "A rain gauge gives sums, not a level, so it cannot be corrected."
    # An entry may just name references, which other processors use too.
    if covered and "references" not in entry.model_fields_set:
        merged = (correction_for(channel, corrections) for channel in covered)
        if not any(options and "remove" in options.model_fields_set for options in merged):
            yield (), "Say what to remove, as in remove: [tide, pressure]."
