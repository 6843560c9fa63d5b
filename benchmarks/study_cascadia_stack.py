"""The episodes that examples/cascadia-stack finds in real GNSS, beside the published ones."""

from pathlib import Path

import numpy as np

from zencho.core.hours import Hours, format_hour
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.definition.project import load_project
from zencho.processors.slow_slip.slip import find_source

PUBLISHED_MW = {
    "2005-09-08": None,
    "2007-01-23": 6.66,
    "2008-05-11": 6.55,
    "2009-05-17": 6.49,
    "2010-08-28": 6.51,
    "2011-08-29": 6.37,
    "2012-09-12": 6.49,
    "2013-09-26": 6.57,
    "2014-12-10": 6.40,
    "2015-12-25": 6.64,
}
"""By the day on which station ALBH moved fastest. Michel, Gualandi and Avouac (2019)."""


def hour(day):
    return int(np.datetime64(day, "h").astype(int))


def main():
    project = load_project(Path(__file__).parents[1] / "examples" / "cascadia-stack")
    inputs, stack = read_inputs(project, print), project.parameters["slip"].processor
    cells = stack.plate_cells(inputs)
    episodes = stack.episodes(inputs, Hours(hour("2005-01-01"), hour("2017-01-01")))

    def course(episode):
        speed, azimuth = episode.migration(cells.longitude, cells.latitude)
        days = " to ".join(format_hour(end)[:10] for end in (episode.start, episode.end))
        moving = f", {speed:.1f} km a day toward {azimuth:.0f}°" if speed > 0 else ""
        return f"{days}, Mw {episode.mw[-1]:.2f}{moving}"

    for day, published in PUBLISHED_MW.items():
        near = [
            episode for episode in episodes if episode.start - 14 * 24 <= hour(day) <= episode.end
        ]
        if not near:
            print(f"{day}: missed")
            continue
        episodes = [episode for episode in episodes if all(episode is not other for other in near)]
        best = max(near, key=lambda episode: len(episode.hours))
        fault = find_source(stack, inputs, Hours(best.start - best.lag_hours, best.end)).inversion
        print(
            f"{day}: published {published}; {course(best)}; inverted Mw {fault.best.mw:.2f}, "
            f"R² {fault.best.fit:.2f}; pieces {len(near)}"
        )
    for episode in episodes:
        print(f"other: {course(episode)}")


if __name__ == "__main__":
    main()
