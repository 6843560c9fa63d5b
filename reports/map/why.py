"""A region's verdict at one hour, in the lines that the panel shows."""

from dataclasses import asdict

from zencho.core.wording import Clock
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.assessing.statechart import Latch
from zencho.engine.explanation.clauses import Clause
from zencho.engine.explanation.verdict import Explainer, LevelVerdict, RuleVerdict, Step
from zencho.engine.results.findings import Findings
from zencho.engine.results.tracks import Track
from zencho.reports.clause_lines import clause_lines, measured
from zencho.reports.i18n.language import Language
from zencho.reports.map.packing import Piece


def why(findings: Findings, region: str, hour: int, *, whole: bool) -> Piece:
    """Every rule and the nearest changes if `whole`, and else only the rules that fire."""
    project, explainer = findings.project, Explainer(findings, hour)
    _, clock = Language(project.settings.language), Clock(project.display_zone)

    def worded(value: str) -> str:
        amount, space, unit = value.partition(" ")
        return _.word(amount) + space + _.word(unit)

    def part(label: str, clause: Clause | None) -> list[Piece]:
        lines = [
            asdict(line) | {"value": worded(line.value), "note": _.note(line.note, clock)}
            for line in (clause_lines(clause, clock) if clause else ())
        ]
        return [{"label": label, "lines": lines}] if lines else []

    def rule(verdict: RuleVerdict) -> list[Piece]:
        met = (
            _("Last met at {time}", time=clock.hour(verdict.last_met.hour))
            if verdict.last_met
            else ""
        )
        return (
            part(met, verdict.last_met)
            + part("when", verdict.when)
            + part("unless", verdict.unless)
        )

    def level(verdict: LevelVerdict) -> Piece:
        held = verdict.latch != Latch.CLEAR and not verdict.when.value
        return {
            "name": _.level(verdict.level.name),
            "parts": part("when", verdict.when)
            + part("release", verdict.release if held else None),
            "released": [verdict.released_for, verdict.level.hold_hours] if held else None,
        }

    def step(change: Step, *, up: bool) -> Piece:
        needs = [
            {
                "text": ("" if need.clause.subject == region else f"{need.clause.subject}: ")
                + str(need.clause.node),
                "now": worded(measured(need.clause)),
                "wanted": _.number(need.wanted),
            }
            for need in change.way.needs
        ]
        titles = [_.rule(project.rulebase.rules[name]) for name in change.rules]
        return {"up": up, "level": _.level(change.level), "rules": titles, "needs": needs}

    names = list(project.rulebase.rules)
    if whole:
        verdict = explainer.verdict(region)
        rules, levels = list(verdict.rules.values()), list(verdict.levels)
        steps = [
            step(change, up=change is verdict.up) for change in (verdict.up, verdict.down) if change
        ]
    else:
        states = {name: findings.history.at(Track.RULE.of(name), (region,), hour) for name in names}
        rules = [
            explainer.rule(name, region) for name in names if has(states[name], State.FIRING)[0]
        ]
        levels, steps = [explainer.level(rung, region) for rung in project.rulebase.levels], []
    return {
        "hour": hour,
        "rules": [
            {"rule": names.index(verdict.rule.id), "parts": rule(verdict)} for verdict in rules
        ],
        "levels": [level(verdict) for verdict in reversed(levels) if verdict.latch != Latch.CLEAR],
        "steps": steps,
    }
