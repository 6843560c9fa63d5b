"""Draws builtin:kanto-tokai over the JMA events for the manual, and counts the events enclosed.

Usage: ZENCHO_DATA=FOLDER python docs/images/draw_kanto_tokai.py
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure

from zencho.core.documents import parse_document
from zencho.regions.coordinates import distance_km
from zencho.regions.load import load_regions

PICTURE = Path(__file__).parent / "kanto-tokai.png"
COLORS = {"shallow": "#c2571a", "intermediate": "#16805c", "deep": "#3056b3", "outside": "#000000"}
SECTIONS = [
    ("A", (137.35, 33.7), (137.35, 36.8), 100),
    ("B", (138.6, 35.4), (141.9, 35.4), 200),
    ("C", (138.6, 36.15), (141.9, 36.15), 200),
]
HALF_WIDTH_DEGREES = 0.15


def dots(axes, x, y, color):
    axes.plot(x, y, ".", markersize=1.3, markeredgewidth=0, color=color, alpha=0.7)


def draw_map(axes, regions, layer, x, y):
    dots(axes, x, y, COLORS[layer])
    for region in regions:
        axes.plot(*region.footprint.exterior.xy, color="0.35", linewidth=0.5)
        middle = shapely.maximum_inscribed_circle(region.footprint).coords[0]
        shift = 0.07 * {"tokyo_slab": -2, "tokyo_interface": 2}.get(region.id, 0)
        words = region.id.replace("_", "\n")
        axes.text(middle[0], middle[1] + shift, words, size=6, ha="center", va="center")
    for label, start, end, _ in SECTIONS:
        axes.plot(*zip(start, end, strict=True), color="0.5", linewidth=0.6, linestyle=":")
        axes.annotate(label, start, ha="right", va="top", weight="bold")
    axes.set(title=layer, xlim=(136.5, 142), ylim=(33.5, 37.3), aspect=1.23)


def draw_section(axes, regions, section, events, layers):
    label, start, end, bottom = section
    along = int(start[0] == end[0])
    share = (events[along] - start[along]) / (end[along] - start[along])
    near = abs(events[1 - along] - start[1 - along]) <= HALF_WIDTH_DEGREES
    km = float(distance_km(*start, *end))
    for layer, held in layers.items():
        dots(axes, share[near & held] * km, events[2, near & held], COLORS[layer])
    for region in regions:
        for part in shapely.get_parts(region.section(start, end)):
            axes.plot(*part.exterior.xy, color="0.35", linewidth=0.5)
    direction = "north" if along else "east"
    axes.set(title=label, xlim=(0, km), ylim=(bottom, 0), xlabel=f"km {direction}")
    axes.set_ylabel("depth (km)")


def main():
    table = pd.read_csv(
        Path(os.environ["ZENCHO_DATA"], "catalogs/jma_2023_2024/hypocentres.csv.gz")
    )
    events = table[["経度", "緯度", "深さ"]].to_numpy(float).T
    regions = load_regions(parse_document("builtin:kanto-tokai", "regions"), Path())
    area = shapely.union_all([region.footprint for region in regions])
    events = events[:, shapely.contains_xy(area, *events[:2])]
    members = regions.members(*events)

    figure = Figure(figsize=(18, 9), layout="constrained")
    maps, sections = figure.subplots(2, 3, height_ratios=[3, 2])
    layers = {}
    for axes, layer in zip(maps, COLORS, strict=False):
        own = [region for region in regions if layer in region.tags]
        rows = np.concatenate([members[region.id] for region in own])
        layers[layer] = np.isin(np.arange(events.shape[1]), rows)
        draw_map(axes, own, layer, *events[:2, rows])
        print(f"{layer}: {len(own)} regions, {len(rows):,} events")
    layers["outside"] = ~np.any(list(layers.values()), axis=0)
    print(f"enclosed: {1 - layers['outside'].mean():.1%} of {events.shape[1]:,} under the area")
    for axes, section in zip(sections, SECTIONS, strict=True):
        draw_section(axes, regions, section, events, layers)
    figure.savefig(PICTURE, dpi=100)


if __name__ == "__main__":
    main()
