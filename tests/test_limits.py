"""Past each limit of docs/limits.md, a whole process refuses clearly, within a cap."""

import gzip
import subprocess
import sys
import zipfile

import pytest

from support.projects import swarm_project

resource = pytest.importorskip("resource", reason="this system cannot cap a process")

CAP_CPU_SECONDS, CAP_BYTES = 20, 2 * 2**30
HEADER = b"time,latitude,longitude,depth,magnitude\n"
DAY = "--from", "2024-01-05", "--to", "2024-01-05", "--out", "out"


def cap():
    resource.setrlimit(resource.RLIMIT_CPU, (CAP_CPU_SECONDS, CAP_CPU_SECONDS))
    resource.setrlimit(resource.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES))


def large_file(folder):
    with (folder / "events.csv").open("ab") as file:
        file.truncate(17 * 2**30)


def expanding_gzip(folder):
    rows = gzip.compress(b"2024-01-01T00:00Z,1,1,1,1\n" * 10**6)
    (folder / "events.csv").write_bytes(gzip.compress(HEADER) + rows * 200)


def expanding_workbook(folder):
    with zipfile.ZipFile(folder / "events.csv", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("[Content_Types].xml", "<Types/>")
        book.writestr("xl/workbook.xml", b" " * 300 * 2**20)


def archive_in_archives(folder):
    packed = HEADER
    for _ in range(50):
        packed = gzip.compress(packed)
    (folder / "events.csv").write_bytes(packed)


def endless_line(folder):
    (folder / "events.csv").write_bytes(HEADER + b"1," * 2**24)


def xml_entities(folder):
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    text = f'<?xml version="1.0"?><!DOCTYPE q [<!ENTITY e0 "ha">{levels}]><quakeml>&e12;</quakeml>'
    (folder / "events.csv").write_text(text)


def appended(text):
    def change(folder):
        with (folder / "zencho.yaml").open("a") as file:
            file.write(text)

    return change


def keys(**entries):
    return lambda folder: swarm_project(folder, **entries)


def rule(when):
    return keys(rules=[{"id": "a", "when": when, "index": "days"}])


def grid(step):
    return keys(regions={"grid": {"box": [0, 90, 0, 80], "step": step, "depth": [0, 9]}})


ALIASES = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(20))
CASES = {
    "file size": (large_file, DAY, "limit"),
    "expansion": (expanding_gzip, DAY, "200 times"),
    "workbook": (expanding_workbook, DAY, "limit"),
    "packing": (archive_in_archives, DAY, "Unpack"),
    "line": (endless_line, DAY, "4 MB"),
    "entities": (xml_entities, DAY, "entit"),
    "aliases": (appended(ALIASES), DAY, "aliases repeat over 100,000"),
    "nesting": (appended("name: " + "[" * 100_000), DAY, "50 levels"),
    "expression": (rule("(" * 100_000), DAY, "Split it"),
    "window": (rule("held(quakes.count > 1, 9999y)"), DAY, "200"),
    "look back": (rule("held(" * 40 + "quakes.count > 1" + ", 199y)" * 40), DAY, "how far back"),
    "regions": (grid(0.001), DAY, "10,000"),
    "hours": (keys(), ("--from", "1700-01-01", *DAY[2:]), "2,000,000 hours"),
    "hours × subjects": (grid(2), ("--from", "1900-01-01", *DAY[2:]), "1,000,000,000 values"),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_refusal_is_quick_and_names_the_limit(tmp_path, case):
    change, span, words = CASES[case]
    change(swarm_project(tmp_path))
    done = subprocess.run(
        [sys.executable, "-m", "zencho", "replay", *span],
        cwd=tmp_path,
        preexec_fn=cap,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    (tmp_path / "events.csv").unlink()
    assert (done.returncode, words in done.stderr) == (1, True), done.stderr[-600:]
    assert "Traceback" not in done.stderr
    assert len(done.stderr) < 2000
