"""A sweep as a ranking for people, and as plain data for programs."""

from collections.abc import Iterator

from rich.cells import cell_len, set_cell_size

from zencho.core.hours import Hours
from zencho.core.wording import Clock, counted
from zencho.engine.authoring.scoring.score import Score
from zencho.engine.authoring.sweeping.luck import SHIFTS, merit
from zencho.engine.authoring.sweeping.sweep import Sweep
from zencho.engine.definition.project import Project
from zencho.reports.workbench.score import counts_data, gain_text, headline, score_cells, span_data
from zencho.reports.workbench.score_words import figure

_SHOWN = 10
_UNLIKELY = 0.05


def sweep_text(project: Project, sweep: Sweep, goal: str) -> str:
    rows = [["", *(axis.name for axis in sweep.axes), "In alarm", "Hits", "False", "Gain (95 %)"]]
    for rank, place in enumerate(sweep.ranking[:_SHOWN], 1):
        values = map(str, sweep.values(place).values())
        rows.append([str(rank), *values, *score_cells(sweep.trials[place].score)])
    rows.append(["now", *[""] * len(sweep.axes), *score_cells(sweep.current.score)])
    more = f" These are the best {_SHOWN}: --json has all." * (len(sweep.trials) > _SHOWN)
    tried = f"{sweep.judged.kind} {sweep.judged.name} in {counted(len(sweep.trials), 'setting')}"
    head = headline(project, sweep.targets, goal), f"The {tried}, by the low end of its gain.{more}"
    luck = _luck_lines(sweep, Clock(project.display_zone))
    return "\n".join([*head, "", *_aligned(rows), "", *luck])


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    return ("  ".join(map(set_cell_size, row, widths)).rstrip() for row in rows)


def _luck_lines(sweep: Sweep, clock: Clock) -> Iterator[str]:
    best, luck = sweep.trials[sweep.ranking[0]].score, sweep.by_luck
    if not best.hits:
        yield "No setting hits any target, so this order says only which is in alarm least."
        return
    if not best.gain.significant:
        yield from ("No setting is shown to beat chance: no interval lies above 1.", "")
    yield "How much is owed to trying many"
    yield (
        f"  The best low end is {figure(merit(best.gain))}. With the targets shifted in time, the "
        f"best of this grid is typically {figure(luck.typical)},"
    )
    verdict = "Luck alone could have given the best."
    if luck.p_value <= _UNLIKELY:
        verdict = "Trying many does not explain the best."
    yield f"  and one time in 20 over {figure(luck.rare)}. {verdict} (p = {figure(luck.p_value)})"
    for half in sweep.held_out:
        rank = sweep.ranking.index(half.place) + 1
        which = "first" if half.chosen_on.first < half.scored_on.first else "second"
        _, hits, _, gain = score_cells(half.scored)
        yield (
            f"  Setting {rank} is the best of the {which} half, with a gain of "
            f"{gain_text(half.chosen.gain)}. In the other half it hits {hits}"
            + ("." if half.scored.gain.value is None else f", and gains {gain}.")
        )
    if sweep.held_out:
        half = sweep.held_out[0]
        middle = max(half.chosen_on.first, half.scored_on.first)
        yield f"  The halves meet at {clock.hour(middle)}. The other half is the fairer guide."


def sweep_data(project: Project, sweep: Sweep, doubts: list[str]) -> dict[str, object]:
    hours, luck = sweep.targets.hours, sweep.by_luck
    return {
        **span_data(hours),
        "rule_base": project.version,
        "targets": len(sweep.targets),
        "scored": {sweep.judged.kind: sweep.judged.name},
        "settings": [
            {"values": sweep.values(place)} | _score_data(sweep.trials[place].score, hours)
            for place in sweep.ranking
        ],
        "current": _score_data(sweep.current.score, hours),
        "luck": {
            "shifts": SHIFTS - 1,
            "best": float(luck.best[0]),
            "typical": luck.typical,
            "one_in_20": luck.rare,
            "p_value": luck.p_value,
        },
        "held_out": [
            {
                "values": sweep.values(half.place),
                "chosen": span_data(half.chosen_on) | _score_data(half.chosen, half.chosen_on),
                "checked": span_data(half.scored_on) | _score_data(half.scored, half.scored_on),
            }
            for half in sweep.held_out
        ],
        "warnings": doubts,
    }


def _score_data(score: Score, hours: Hours) -> dict[str, object]:
    """A setting's score, without the p-value, which would flatter one setting among many."""
    gain = {"gain": score.gain.value, "gain_interval": score.gain.interval}
    return counts_data(score, hours) | gain
