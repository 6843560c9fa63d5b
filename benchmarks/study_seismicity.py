"""Scores the seismicity pack on spans that it was not tuned on, for docs/seismicity-pack.md.

    python benchmarks/study_seismicity.py

It was tuned on August 2000 to December 2002 and on July to December 2023, in the same boxes.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from zencho.commands.options import span
from zencho.core.documents import Node
from zencho.engine.assessing.assessor import replay
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.authoring.scoring.score import Scorecard, Scored, score_findings
from zencho.engine.authoring.scoring.targets import main_shocks
from zencho.engine.definition.project import Project, build_project, load_project
from zencho.engine.results.findings import Findings
from zencho.engine.results.gain import Gain
from zencho.reports.workbench.score import gain_text, sections
from zencho.reports.workbench.score_words import percent

EXAMPLES = Path(__file__).parents[1] / "examples"
MAGNITUDE = 5.0
ALL_JAPAN = [{"grid": {"box": [122, 148, 24, 46], "step": 1, "depth": [0, 100]}}]


def on_grid(project: Project) -> Project:
    """The example's own regions hold only a handful of targets."""
    document = project.document
    regions = {"regions": Node.of(ALL_JAPAN, document.place)}
    return build_project(replace(document, value=document.value | regions), project.folder)


def scorecard(project: Project, first: str, last: str) -> Scorecard:
    hours = span(first, last, project.settings.timezone)
    inputs = read_inputs(project, lambda _: None)
    findings = Findings(project, inputs, replay(project, inputs, hours, print))
    return score_findings(findings, main_shocks(inputs.catalog, project.regions, hours, MAGNITUDE))


def together(gains: list[Gain]) -> Gain:
    return Gain(
        *map(np.concatenate, zip(*((gain.hit, gain.chance) for gain in gains), strict=True))
    )


def row(name: str, parts: list[Scored]) -> str:
    gain = together([part.score.gain for part in parts])
    cells = [
        name,
        percent(gain.expected / len(gain.hit)),
        f"{gain.hits:.0f}",
        f"{sum(part.score.false_alarms for part in parts):,}",
        gain_text(gain),
        gain_text(together([part.beyond_clustering for part in parts])),
    ]
    return f"| {' | '.join(cells)} |"


def print_table(title: str, cards: list[Scorecard]) -> None:
    print(f"\n### {title}: {sum(len(card.targets) for card in cards)} targets\n")
    print("| | time in alarm | hits | false alarms | gain | beyond clustering |")
    print("|---|---|---|---|---|---|")
    for kind in ("level", "rule", "baseline"):
        for name in sections(cards[0])[kind]:
            label = {"level": f"**{name}**", "rule": f"`{name}`"}.get(kind, name)
            print(row(label, [sections(card)[kind][name] for card in cards]))


def main() -> None:
    early = scorecard(load_project(EXAMPLES / "japan-2000"), "2003-01-01", "2005-06-20")
    late = scorecard(on_grid(load_project(EXAMPLES / "japan")), "2024-01-01", "2024-06-30")
    ridgecrest = scorecard(load_project(EXAMPLES / "ridgecrest"), "2001-01-01", "2020-01-30")
    print_table("Both JMA spans", [early, late])
    print_table("JMA, January 2003 to June 2005", [early])
    print_table("JMA, January to June 2024", [late])
    print_table("Ridgecrest, 2001 to January 2020", [ridgecrest])


if __name__ == "__main__":
    main()
