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

    def rule(one: RuleVerdict) -> list[Piece]:
        met = _("Last met at {time}", time=clock.hour(one.last_met.hour)) if one.last_met else ""
        return part(met, one.last_met) + part("when", one.when) + part("unless", one.unless)

    def level(one: LevelVerdict) -> Piece:
        held = one.latch != Latch.CLEAR and not one.when.value
        return {
            "name": _.level(one.level.name),
            "parts": part("when", one.when) + part("release", one.release if held else None),
            "released": [one.released_for, one.level.hold_hours] if held else None,
        }

    def step(one: Step, *, up: bool) -> Piece:
        needs = [
            {
                "text": ("" if need.clause.subject == region else f"{need.clause.subject}: ")
                + str(need.clause.node),
                "now": worded(measured(need.clause)),
                "wanted": _.number(need.wanted),
            }
            for need in one.way.needs
        ]
        titles = [_.rule(project.rulebase.rules[name]) for name in one.rules]
        return {"up": up, "level": _.level(one.level), "rules": titles, "needs": needs}

    names = list(project.rulebase.rules)
    if whole:
        verdict = explainer.verdict(region)
        rules, levels = list(verdict.rules.values()), list(verdict.levels)
        steps = [step(one, up=one is verdict.up) for one in (verdict.up, verdict.down) if one]
    else:
        states = {name: findings.history.at(Track.RULE.of(name), (region,), hour) for name in names}
        rules = [explainer.rule(one, region) for one in names if has(states[one], State.FIRING)[0]]
        levels, steps = [explainer.level(one, region) for one in project.rulebase.levels], []
    return {
        "hour": hour,
        "rules": [{"rule": names.index(one.rule.id), "parts": rule(one)} for one in rules],
        "levels": [level(one) for one in reversed(levels) if one.latch != Latch.CLEAR],
        "steps": steps,
    }
