"""A probability in words, which say what was measured and foretell nothing."""

from zencho.core.hours import format_hour, hour_count
from zencho.core.wording import lasting, number
from zencho.engine.results.probability import Probability
from zencho.reports.i18n.language import Language
from zencho.reports.workbench.score_words import figure, percent


def probability_sentence(probability: Probability, _: Language) -> str:
    """Says how often a target earthquake followed such an index, and what that rests on."""
    table, (low, high) = probability.table, probability.interval
    return _(
        "Measured frequency: after {kind} (here {index}), {target} came within {span} {gain} times "
        "as often as usual. On this region's base rate of {base}, that is {value} (95 % interval "
        "{low} to {high}). It rests on {targets} from {first} to {last} UTC{hindsight}. "
        "It is not a prediction.",
        kind=_such_an_index(*probability.index_range, _),
        index=number(probability.index),
        target=table.target,
        span=_.lasting(hour_count(table.within)),
        gain=figure(probability.gain),
        base=percent(probability.base_rate),
        value=percent(probability.value),
        low=percent(low),
        high=percent(high),
        targets=_.counted(table.targets, "target"),
        first=format_hour(table.hours.first)[:10],
        last=format_hour(table.hours.last)[:10],
        hindsight=_(", and so on hindsight at this hour") * probability.in_fit,
    )


def _such_an_index(low: float | None, high: float | None, _: Language) -> str:
    if low is None:
        return _("any index") if high is None else _("an index below {high}", high=number(high))
    if high is None:
        return _("an index of at least {low}", low=number(low))
    return _("an index of at least {low} and below {high}", low=number(low), high=number(high))


def probability_brief(probability: Probability) -> str:
    """Returns the two lines of a table's cell, which `probability_legend` explains."""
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
    fields = {key: value for key, value in vars(probability).items() if key != "table"}
    within = hour_count(table.within)
    return fields | {"target": table.target, "within_hours": within, "targets": table.targets}
