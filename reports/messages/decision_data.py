"""A person's decision as plain data for programs."""

from zencho.core.hours import format_hour, format_instant
from zencho.engine.store.decisions import BEFORE_ANY_HOUR, Decision

_TARGETS = {"ack": "incident", "clear": "rule", "exclude": "channel"}


def decision_data(decision: Decision) -> dict[str, object]:
    never_run = decision.hour <= BEFORE_ANY_HOUR + 1
    data: dict[str, object] = {
        "decision": decision.kind,
        "region": decision.region,
        _TARGETS.get(decision.kind, "level"): decision.target,
        "by": decision.by,
        "why": decision.why,
        "time": format_instant(decision.made_us),
        "applies_from": None if never_run else format_hour(decision.hour),
    }
    if decision.start_us is not None:
        data["from"] = format_instant(decision.start_us)
        data["to"] = None if decision.end_us is None else format_instant(decision.end_us)
    return data
