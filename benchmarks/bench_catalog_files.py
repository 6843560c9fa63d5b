"""Reading catalogues, beside pandas (CSV) and ObsPy (QuakeML) in the same run, in CPU seconds."""

import gzip
import tempfile
from datetime import UTC
from pathlib import Path

import pandas as pd
from measuring import figure, real, timed
from obspy import read_events

from support.intake import load_catalog
from zencho.observations.sources import CatalogSource

XML_EVENTS = 1000


def seconds(read, path, runs=3):
    return timed(lambda: read(path), runs)[1]


def with_zencho(path):
    return load_catalog([CatalogSource(path=path)], UTC)


def with_pandas(path):
    return pd.read_csv(path, parse_dates=[0], date_format="%Y/%m/%d %H:%M:%S.%f")


def tenfold(source, path):
    """The same events in ten different centuries."""
    header, rows = gzip.decompress(source.read_bytes()).split(b"\n", 1)
    copies = (
        (b"\n" + rows.strip()).replace(b"\n20", b"\n%d" % century) for century in range(11, 21)
    )
    path.write_bytes(gzip.compress(header + b"".join(copies), 1))
    return path


def many_events(source, path):
    """A real ComCat event, over and over under new ids."""
    text = source.read_text()
    start, end = text.index("<event "), text.index("</event>") + len("</event>")
    copies = (text[start:end].replace("37285320", str(n)) for n in range(XML_EVENTS))
    path.write_text(f"{text[:start]}{''.join(copies)}</eventParameters></q:quakeml>")
    return path


def main(folder):
    jma = real("catalogs/jma_2023_2024/hypocentres.csv.gz")
    ours, theirs = seconds(with_zencho, jma), seconds(with_pandas, jma)
    figure("Reading 327,215 events from CSV", ours, "s", beside=f"pandas.read_csv {theirs:.2f} s")
    longer = seconds(with_zencho, tenfold(jma, folder / "ten.gz"))
    figure("… time with ten times the events", longer / ours, "×", most=12)
    xml = many_events(real("catalogs/format_samples/usgs_event.xml"), folder / "many.xml")
    ours, theirs = seconds(with_zencho, xml), seconds(read_events, str(xml), runs=1)
    beside = f"{ours:.2f} s against {theirs:.1f} s for {XML_EVENTS:,} events"
    figure("Reading QuakeML: speed over ObsPy", theirs / ours, "×", least=10, beside=beside)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
