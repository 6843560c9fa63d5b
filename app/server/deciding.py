"""A person's decision, as it arrives from the page or from a program."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from zencho.core.options import parse_instant
from zencho.engine.definition.project import Project
from zencho.engine.live import decisions
from zencho.engine.live.decisions import Signature
from zencho.engine.store.decisions import Decision
from zencho.engine.store.store import Store
from zencho.server.queries import BadQueryError


class _Signed(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    by: str = Field(max_length=200)
    why: str = Field("", max_length=2000)


class _Ack(_Signed):
    kind: Literal["ack"]
    incident: str


class _Answer(_Signed):
    kind: Literal["confirm", "reject"]
    region: str
    level: str
    """The level that the person saw, so that the answer cannot apply to a later, higher one."""


class _Clear(_Signed):
    kind: Literal["clear"]
    region: str
    rule: str


class _Exclude(_Signed):
    kind: Literal["exclude"]
    channel: str
    start: str = Field(alias="from")
    end: str | None = Field(None, alias="to")


Request = _Ack | _Answer | _Clear | _Exclude
_REQUEST: TypeAdapter[Request] = TypeAdapter(Annotated[Request, Field(discriminator="kind")])


def parse_request(body: bytes) -> Request:
    try:
        return _REQUEST.validate_json(body)
    except ValidationError as error:
        first = error.errors()[0]
        raise BadQueryError(": ".join([*map(str, first["loc"][1:]), first["msg"]])) from None


def decide(project: Project, store: Store, request: Request, now_us: int) -> Decision:
    """Records the decision. Raises ZenchoError if it does not fit how things stand."""
    signature = Signature(request.by, request.why, now_us)
    if isinstance(request, _Ack):
        return decisions.acknowledge(project, store, request.incident, signature)
    if isinstance(request, _Clear):
        return decisions.clear(project, store, request.region, request.rule, signature)
    if isinstance(request, _Exclude):
        zone = project.settings.timezone
        try:
            end_us = None if request.end is None else parse_instant(request.end, zone, end=True)
            span_us = parse_instant(request.start, zone), end_us
        except ValueError as error:
            raise BadQueryError(str(error)) from None
        return decisions.exclude(project, store, request.channel, span_us, signature)
    answer = decisions.confirm if request.kind == "confirm" else decisions.reject
    return answer(project, store, request.region, signature, request.level)
