from pathlib import Path

import click

from zencho.commands.options import PATH, from_option, json_option, project_option, span, to_option
from zencho.commands.scoring_options import goal_of, magnitude_option, targets_option
from zencho.commands.terminal import print_json, print_rich


@click.command()
@from_option
@to_option
@magnitude_option
@targets_option
@click.option("--out", type=PATH, metavar="DIR", help="Write score.html, with curves, here.")
@json_option
@project_option
def score(
    first: str,
    last: str,
    magnitude: float | None,
    table: Path | None,
    out: Path | None,
    as_json: bool,
    folder: Path,
) -> None:
    """Measure each level, index and rule against what followed it.

    A target is hit if one of its regions was in alarm at the last hour before it. The gain is the
    hits over those that chance would give in the same regions.

    \b
    Example: zencho score --from 2023-07-01 --to 2024-06-30 --magnitude 5 --out out
    """
    from zencho.engine.definition.project import load_project
    from zencho.reports.workbench.score import score_data, score_table
    from zencho.workflows.scoring import scored

    goal, project = goal_of(magnitude, table), load_project(folder)
    card, doubts = scored(project, span(first, last, project.settings.timezone), goal)
    if out:
        from zencho.reports.workbench.score_page import score_page

        out.mkdir(parents=True, exist_ok=True)
        page = score_page(project, card, str(goal), doubts)
        (out / "score.html").write_text(page, encoding="utf-8")
    if as_json:
        print_json(score_data(project, card, doubts))
    else:
        print_rich(score_table(project, card, str(goal)))
        hint = "For Molchan curves and lead times, add --out DIR."
        click.echo(f"Open {out / 'score.html'}" if out else hint)
