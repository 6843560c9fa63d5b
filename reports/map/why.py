"""A region's verdict at one hour, in the lines that the panel shows."""

from dataclasses import asdict

import numpy as np

from zencho.core.hours import Hours
from zencho.core.wording import Clock
from zencho.engine.assessing.rule_state import State
from zencho.engine.assessing.statechart import Latch
from zencho.engine.explanation.parts import Clause
from zencho.engine.explanation.verdict import Explainer, LevelVerdict, RuleVerdict, Step
from zencho.engine.results.findings import Findings
from zencho.engine.results.tracks import Track
from zencho.reports.explanation import clause_lines, measured
from zencho.reports.i18n.language import Language
from zencho.reports.map.packing import Piece


def why(findings: Findings, region: str, hour: int, *, whole: bool) -> Piece:
    """Explains the levels and the rules that fire. `whole` adds the other rules, and the steps."""
    explainer = Explainer(findings, hour)
    project = explainer.findings.project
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

    def rule(verdict: RuleVerdict) -> Piece:
        name, parts = verdict.rule.id, part("when", verdict.when) + part("unless", verdict.unless)
        if met := verdict.last_met:
            parts = part(_("Last met at {time}", time=clock.hour(met.hour)), met) + parts
        return {"id": name, "title": _.rule(verdict.rule), "state": state(name), "parts": parts}

    def level(verdict: LevelVerdict) -> Piece:
        name, parts, released = _.level(verdict.level.name), part("when", verdict.when), None
        if not verdict.when.value:
            parts += part("release", verdict.release)
            released = {"done": verdict.released_for, "hold": verdict.level.hold_hours}
        return {"name": name, "parts": parts, "released": released}

    def step(change: Step, *, up: bool) -> Piece:
        needs = [
            {
                "text": need.text(region),
                "now": worded(measured(need.clause)),
                "wanted": _.number(need.wanted),
            }
            for need in change.way.needs
        ]
        titles = [_.rule(project.rulebase.rules[name]) for name in change.rules]
        return {"up": up, "level": _.level(change.level), "rules": titles, "needs": needs}

    def state(name: str) -> int:
        return int(np.nan_to_num(findings.history.at(Track.RULE.of(name), (region,), hour)[0]))

    remarks = [_.note(remark, clock) for remark in findings.remarks(Hours(hour, hour))]
    if region not in project.regions:
        rules, levels, steps = [], [], []
    elif whole:
        verdict = explainer.verdict(region)
        rules, levels = list(verdict.rules.values()), list(verdict.levels)
        steps = [step(way, up=way is verdict.up) for way in (verdict.up, verdict.down) if way]
    else:
        firing = [name for name in project.rulebase.rules if state(name) & State.FIRING]
        rules = [explainer.rule(name, region) for name in firing]
        levels, steps = [explainer.level(rung, region) for rung in project.rulebase.levels], []
    raised = [level(verdict) for verdict in reversed(levels) if verdict.latch != Latch.CLEAR]
    reasons = {"rules": list(map(rule, rules)), "levels": raised, "steps": steps}
    return {"hour": hour, "remarks": remarks, **reasons}
