"""The keys of the map."""

import re

from pydantic import field_validator

from zencho.core.options import Options

_TILE_URL = re.compile(r"https?://(\{s\}\.)?[\w.-]+(:\d+)?/\S*", re.ASCII)


class Tiles(Options):
    """A tile server to draw under the map. Every reader's browser then asks it for tiles."""

    url: str
    """Its address, with `{z}`, `{x}` and `{y}`."""
    credit: str = ""
    """The credit that its terms ask for, as plain text."""

    @field_validator("url")
    @classmethod
    def _is_template(cls, url: str) -> str:
        names = set(re.findall(r"\{(.*?)\}", url)) - {"s", "r"}
        if not _TILE_URL.fullmatch(url) or names not in ({"z", "x", "y"}, {"z", "x", "-y"}):
            raise ValueError('Write it as "https://tiles.example/{z}/{x}/{y}.png".')
        return url
