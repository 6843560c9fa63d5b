"""A probability in words, which say what was measured and foretell nothing."""

from zencho.core.hours import format_hour, hour_count
from zencho.core.wording import counted, lasting, number
from zencho.engine.results.findings import Findings
from zencho.engine.results.probability import Probability, probabilities
from zencho.reports.workbench.score_words import figure, percent


def probability_sentence(probability: Probability) -> str:
    table, (low, high) = probability.table, probability.interval
    first, last = (format_hour(hour)[:10] for hour in (table.hours.first, table.hours.last))
    return (
        f"Measured frequency: after {_such_an_index(probability)}, "
        f"{table.target} came within {lasting(hour_count(table.within))} "
        f"{figure(probability.gain)} times as often as usual. On this region's base rate of "
        f"{percent(probability.base_rate)}, that is {percent(probability.value)} (95 % interval "
        f"{percent(low)} to {percent(high)}). It rests on {counted(table.targets, 'target')} from "
        f"{first} to {last} UTC{', and so on hindsight at this hour' * probability.in_fit}. "
        "It is not a prediction."
    )


def _such_an_index(probability: Probability) -> str:
    low, high = probability.index_range
    limits = [
        f"{words} {number(edge)}"
        for words, edge in (("of at least", low), ("below", high))
        if edge is not None
    ]
    kind = f"an index {' and '.join(limits)}" if limits else "any index"
    return f"{kind} (here {number(probability.index)})"


def probability_at(findings: Findings, region: str, hour: int) -> str:
    """The sentence for a region at an hour, or nothing if it has no probability."""
    found = probabilities(findings.project, findings.history, (region,), hour)
    return probability_sentence(found[region]) if found else ""


def probability_brief(probability: Probability) -> str:
    """For a table's cell, under `probability_legend`."""
    low, high = (figure(100 * share) for share in probability.interval)
    return f"{percent(probability.value)} ({low}–{high})\nbase {percent(probability.base_rate)}"


def probability_legend(probability: Probability) -> str:
    table = probability.table
    return (
        f"Frequency: how often {table.target} came within {lasting(hour_count(table.within))} of "
        "such an index, with its 95 % interval and the region's base rate. It is not a prediction."
    )


def probability_data(probability: Probability | None) -> dict[str, object] | None:
    if probability is None:
        return None
    table = probability.table
    return {key: value for key, value in vars(probability).items() if key != "table"} | {
        "target": table.target,
        "within_hours": hour_count(table.within),
        "targets": table.targets,
    }
