"""The archive's streams: each channel as the files of one source describe it."""

import json
from functools import cache

import numpy as np

from zencho.observations.archive.archive import LATEST, Archive
from zencho.observations.channels import DUSK_US
from zencho.observations.rows import Rows
from zencho.observations.series.samples import Description, Origin, Stream


def streams(archive: Archive, mark: int = LATEST) -> list[Stream]:
    """Returns those that had arrived by the mark. Their ids count up from 1."""
    query = (
        "SELECT streams.id, streams.source, description, first_us, mark, name"
        " FROM streams LEFT JOIN parts ON part = parts.id WHERE mark <= ? ORDER BY streams.id"
    )
    return [
        Stream(id_, source, _description(text), *rest)
        for id_, source, text, *rest in archive.index.execute(query, (mark,))
    ]


def with_stream_ids(archive: Archive, source: int, part: int, rows: Rows) -> Rows:
    """Renumbers the `stream` of a feed's samples as the archive does, and enters new streams."""
    firsts_us = np.full(len(rows.streams), DUSK_US)
    np.minimum.at(firsts_us, rows["stream"], rows["time"])
    query = "SELECT description, id FROM streams WHERE source = ?"
    known, ids = dict(archive.index.execute(query, (source,))), np.zeros(len(firsts_us), np.int64)
    for number in np.flatnonzero(firsts_us < DUSK_US).tolist():
        text = _text(description := rows.streams[number])
        if text not in known:
            first_us, enter = (
                int(firsts_us[number]),
                "INSERT INTO streams VALUES (NULL,?,?,?,?,?,?)",
            )
            stream = source, description.id, text, first_us, archive.arriving_mark, part
            known[text] = archive.index.execute(enter, stream).lastrowid
        ids[number] = known[text]
    return Rows(rows.having(stream=ids[rows["stream"]]).columns)


def with_descriptions(archive: Archive, rows: Rows) -> Rows:
    """Gives archived samples the `streams` that their numbers stand for."""
    return Rows(rows.columns, [Description(""), *(s.description for s in streams(archive))])


@cache
def _text(description: Description) -> str:
    given = {name: value for name, value in vars(description).items() if value is not None}
    return json.dumps(given, default=vars, ensure_ascii=False)


@cache
def _description(text: str) -> Description:
    given = json.loads(text)
    if origin := given.get("origin"):
        given["origin"] = Origin(origin["frame"], (*origin["position_m"],), (*origin["axis"],))
    return Description(**given)
