"""The real data on which mechanisms, spectra and coda are checked."""

from datetime import datetime

import numpy as np

from zencho.processors.waveforms.record import Recording


def northridge_motions(data):
    """By event id: azimuth, take-off angle, motion and the two errors, within HASH's 120 km."""
    folder = data / "waveforms/hash_northridge"
    reversals = [line.split() for line in (folder / "scsn.reverse").read_text().splitlines()]
    events, motions = {}, None
    for line in (folder / "north1.phase").read_text().splitlines():
        if motions is None:
            day = int(f"{datetime(1900 + int(line[:2]), int(line[2:4]), int(line[4:6])):%Y%m%d}")
            flipped = {name for name, a, b in reversals if int(a) <= day <= (int(b) or day)}
            motions = events[line[122:138].strip()] = []
        elif not line[:4].strip():
            motions = None
        elif line[6] in "Uu+Dd-" and line[7] in "01" and int(line[58:62]) <= 1200:
            sign = (1 if line[6] in "Uu+" else -1) * (-1 if line[:4].strip() in flipped else 1)
            errors = [line[83:86].strip() or 0, line[79:82].strip() or 0]
            motions.append([line[75:78], line[62:65], sign, *errors])
    return {name: np.array(rows, float).T for name, rows in events.items()}


def hash_solutions(data):
    """By event id: HASH's likeliest plane, its quality, uncertainty and number of motions."""
    lines = (data / "waveforms/hash_northridge/example1.out").read_text().splitlines()
    return {
        cells[0]: (
            [*map(float, cells[21:24])],
            cells[28],
            np.mean([*map(int, cells[24:26])]),
            int(cells[26]),
        )
        for cells in map(str.split, reversed(lines))
    }


def germany_records(data):
    """Each event's ML and records. There are no picks, so P is at 8 km/s and S at 3.5."""
    import obspy
    from obspy.geodetics import gps2dist_azimuth

    folder = data / "waveforms/wave_qopen_germany"
    stream = obspy.read(folder / "example_data.mseed")
    inventory = obspy.read_inventory(folder / "example_inventory.xml")
    events = []
    for event in obspy.read_events(folder / "example_events.xml"):
        origin, records = event.origins[0], []
        piece = stream.slice(origin.time - 20, origin.time + 300).copy()
        piece.remove_sensitivity(inventory)
        for station in sorted({trace.stats.station for trace in piece}):
            traces = piece.select(station=station)
            at = inventory.get_coordinates(traces[0].id, origin.time)
            metres = gps2dist_azimuth(
                origin.latitude, origin.longitude, at["latitude"], at["longitude"]
            )[0]
            km = np.hypot(metres, origin.depth) / 1000
            samples = np.array([trace.data for trace in traces])
            start_s = traces[0].stats.starttime - origin.time
            records.append(
                Recording(station, samples, 20.0, start_s, km, km / 8, km / 3.5, (0.02, 8))
            )
        events.append((event.magnitudes[0].mag, records))
    return events
