"""The `notify:` and `cap:` keys of the project file."""

import re
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from zencho.core.options import Duration, Names, OneOrMany, Options, ProjectPath

Kind = Literal["level", "health", "stale", "earthquake", "fault"]
Severity = Literal["Extreme", "Severe", "Moderate", "Minor", "Unknown"]


class Route(Options):
    """Who is told of what."""

    name: str = Field(min_length=1)
    """What logs and the store call it, since its address may hold a secret."""
    url: str = Field(min_length=1, repr=False)
    """An Apprise address. `${NAME}` is filled in from the environment when a message is sent."""
    level: str | None = None
    """The lowest level that it hears of. Default: all."""
    regions: Names | None = None
    """The ids or tags of the regions that it hears of. Default: all."""
    kinds: Annotated[tuple[Kind, ...], OneOrMany] = get_args(Kind)
    """The kinds of message that it takes."""
    confirms: bool = False
    """Whether its people may confirm a level. Only such routes hear of a proposed one."""
    repeat: Duration | None = None
    """How often a raised level is sent again until someone acknowledges it. Default: never."""
    language: Literal["en", "ja"] | None = None
    """The language of its messages. Default: the project's."""


class Standby(Options):
    """Makes this site the second of two, which sends only while the first is silent."""

    heartbeat: str = Field(min_length=1, repr=False)
    """The primary's heartbeat: a file, or an http(s) address. It may hold `${NAME}`."""
    stale_after: Duration | None = None
    """How old it may be before this site takes over. Default: until the next one is overdue."""


class Notify(Options):
    """Messages to people."""

    routes: Annotated[tuple[Route, ...], OneOrMany] = ()
    """Who is told of what."""
    link: str = ""
    """An address to put in each message about a level or a page, such as that of the live map."""
    standby: Standby | None = None
    """For the second of two sites."""

    @field_validator("routes")
    @classmethod
    def _names_differ(cls, routes: tuple[Route, ...]) -> tuple[Route, ...]:
        names = [route.name for route in routes]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f'Two routes are named "{repeated[0]}". Rename one.')
        return routes


class Cap(Options):
    """Messages in the Common Alerting Protocol 1.2."""

    sender: str = "zencho"
    """Who issues them, such as duty@observatory.example. Give two sites the same."""
    status: Literal["Actual", "Exercise", "Test", "Draft"] = "Test"
    """Receivers act only on Actual."""
    scope: Literal["Public", "Restricted", "Private"] = "Restricted"
    """Who may be shown them."""
    restriction: str = Field("For the observatory's staff. Not for the public.", min_length=1)
    """Who may be shown a Restricted one."""
    addresses: Names = ()
    """The recipients, which a Private one must have."""
    severity: dict[str, Severity] = Field(default_factory=dict)
    """CAP's severity, by level. Default: Unknown."""
    folder: ProjectPath | None = None
    """Where `run` writes each message as a file, when it is issued."""

    @field_validator("sender")
    @classmethod
    def _is_one_word(cls, sender: str) -> str:
        if not re.fullmatch(r"[^\s,<&]+", sender):
            raise ValueError('CAP allows no space, comma, "<" or "&" in a sender.')
        return sender

    @model_validator(mode="after")
    def _private_has_addresses(self) -> Self:
        if self.scope == "Private" and not self.addresses:
            raise ValueError('A Private message needs recipients. Add "addresses".')
        return self
