"""The bytes that a `zencho run` writes when one event of the JMA catalogue has been corrected.

Every write of the process counts, to any file, but not what it prints. Linux gives their sum in
/proc/self/io.
"""

import gzip
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import NO_DATA, RELEASED, environment, figure, real

PROJECT = """timezone: Asia/Tokyo
regions: builtin:kanto-tokai
include: builtin:seismicity@1
catalog: events.csv
"""
COUNTING = """
import atexit, sys
atexit.register(lambda: print(open("/proc/self/io").read().split()[3]))
from zencho.cli import main
main()
"""


def kilobytes_written(folder, python):
    words = [python, "-B", "-c", COUNTING, "run", "--until", "2024-06-01", "--json"]
    done = subprocess.run(
        words, cwd=folder, env=environment(python), capture_output=True, check=True
    )
    printed, _, written = done.stdout.rstrip().rpartition(b"\n")
    return (int(written) - len(printed) - len(done.stderr)) / 1000


def correction(python, lines):
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "zencho.yaml").write_text(PROJECT)
        (Path(name) / "events.csv").write_text("\n".join(lines) + "\n")
        kilobytes_written(name, python)
        middle = len(lines) // 2
        corrected = f"{lines[middle].rpartition(',')[0]},4.4"
        (Path(name) / "events.csv").write_text(
            "\n".join([*lines[:middle], corrected, *lines[middle + 1 :]]) + "\n"
        )
        return kilobytes_written(name, python)


if __name__ == "__main__":
    if not Path("/proc/self/io").exists():
        sys.exit(NO_DATA)
    packed = real("catalogs/jma_2023_2024/hypocentres.csv.gz").read_bytes()
    lines = gzip.decompress(packed).decode().splitlines()
    beside = f"released: {correction(RELEASED, lines):,.0f} kB" if RELEASED else ""
    written = correction(sys.executable, lines)
    figure(
        "Written when one of 327,215 events is corrected", written, "kB", most=100, beside=beside
    )
