"""Catalogues and inputs for the tests of the seismicity processors."""

from functools import cache

import numpy as np
import pandas as pd

from zencho.core.hours import HOUR_US, Hours
from zencho.observations.catalog import Catalog
from zencho.observations.sources import CatalogSource
from zencho.processors.inputs import Inputs

HERE, THERE, NOWHERE = 135.5, 136.5, 150.0
"""Longitudes of the two default regions, and of a place outside both."""
BOXES = {"here": (135, 136, 35, 36), "there": (136, 137, 35, 36)}


class Boxes(dict):
    """Regions as west, east, south and north, at every depth."""

    def members(self, longitude, latitude, depth_km):
        return {
            name: np.flatnonzero(
                (west <= longitude) & (longitude < east) & (south <= latitude) & (latitude < north)
            )
            for name, (west, east, south, north) in self.items()
        }


def events(hours, magnitude=2.0, longitude=HERE, latitude=35.5, type="earthquake", source=0):
    """A catalogue with events at these hours, which may have fractions."""
    time_us = np.rint(np.asarray(hours, float) * HOUR_US).astype(np.int64)

    def column(value, dtype):
        return np.broadcast_to(np.asarray(value, dtype), time_us.shape)

    blank = column("", object)
    catalog = Catalog(
        time_us=time_us,
        origin_us=time_us,
        latitude=column(latitude, float),
        longitude=column(longitude, float),
        depth_km=column(10, float),
        magnitude=column(magnitude, float),
        magnitude_type=blank,
        type=column(type, object),
        id=blank,
        place=blank,
        source=column(source, np.int64),
    )
    return catalog[time_us.argsort(kind="stable")]


def heartbeat(first, last, source=0):
    """Hourly events outside every region, which show that the feed is alive."""
    return events(np.arange(first, last + 1), longitude=NOWHERE, source=source)


def random_events(rng, first, last, per_day, b=1.0, mc=1.0, **columns):
    """A Poisson process with Gutenberg-Richter magnitudes."""
    count = rng.poisson(per_day * (last - first) / 24)
    magnitude = np.round(mc - 0.05 + rng.exponential(1 / (b * np.log(10)), count), 1)
    return events(rng.uniform(first, last, count), magnitude, **columns)


def joined(*parts):
    columns = {name: np.concatenate([vars(p)[name] for p in parts]) for name in vars(parts[0])}
    return Catalog(**columns)[columns["time_us"].argsort(kind="stable")]


def inputs_of(*parts, silent_after=("auto",), boxes=BOXES):
    catalog = joined(*parts)
    sources = tuple(CatalogSource(path="events.csv", silent_after=s) for s in silent_after)
    return Inputs(Boxes(boxes), lambda: catalog, sources)


def over(processor, inputs, first, last, region="here"):
    """Each field of one region, over these hours."""
    values = processor.compute(inputs, (region,), Hours(first, last))
    return {name: value[:, 0] for name, value in values.items()}


def at(processor, inputs, hour, region="here"):
    return {name: value[0] for name, value in over(processor, inputs, hour, hour, region).items()}


def hour(text):
    """The number of an hour given in UTC."""
    return int(np.datetime64(text, "h").astype(int))


@cache
def real_catalog(data, name):
    """Real events, read without Zencho's own readers."""
    path = next((data / "catalogs" / name).glob("*.gz"))
    kind, zone_hours = "earthquake", 9
    if name == "jma_2023_2024":
        table = pd.read_csv(path, header=0, names=["time", "", "latitude", "longitude", "z", "mag"])
    elif name == "jma_shallow_2000_2005":
        clock = ["year", "month", "day", "hour", "minute", "second"]
        names = ["longitude", "latitude", *clock[:3], "mag", "depth", *clock[3:]]
        table = pd.read_csv(path, sep=r"\s+", names=names)
        table["time"] = table[clock].pipe(pd.to_datetime)
    else:
        table = pd.read_csv(path)
        kind, zone_hours = table["type"], 0
    since = pd.to_datetime(table["time"], utc=True) - pd.Timestamp(0, tz="UTC")
    hours = since / pd.Timedelta(hours=1) - zone_hours
    return events(hours, table["mag"], table["longitude"], table["latitude"], kind)
