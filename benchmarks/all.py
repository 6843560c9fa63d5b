"""Runs the benchmarks one after another, and prints their figures as one table.

    python benchmarks/all.py [NAME ...]

A name is that of a bench_NAME.py. The exit code is 1 if a benchmark failed to run; a missed target
is marked in its row.
"""

import os
import subprocess
import sys
from pathlib import Path

from measuring import NO_DATA

HERE = Path(__file__).parent
ORDER = (
    *("start", "catalog_files", "regions", "replay", "rules", "series_reading", "series_replay"),
    *(
        "sce_ua",
        "okada",
        "stack",
        "cycle",
        "correction",
        "map",
        "reports",
        "fault",
        "win",
        "locate",
    ),
)


def main(names):
    present = {path.stem.removeprefix("bench_") for path in HERE.glob("bench_*.py")}
    print("| what | measured | target | beside |\n|---|---|---|---|", flush=True)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does, and for peers too
    failed = []
    for name in names or [*ORDER, *sorted(present - set(ORDER))]:
        script = [sys.executable, HERE / f"bench_{name}.py"]
        if subprocess.run(script, check=False).returncode not in (0, NO_DATA):
            failed.append(name)
    return f"These did not finish: {', '.join(failed)}." if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
