import re
import shlex
import shutil
from pathlib import Path

import pytest

from support.commands import zencho

PAGE = Path(__file__).parents[1] / "docs/tutorial.md"


@pytest.mark.slow
def test_the_tutorial_works_exactly_as_printed(tmp_path):
    """What it prints is a snapshot of our own output."""
    blocks = re.findall(r"(.*)\n\n```(\w+)\n((?s:.*?))```", PAGE.read_text(encoding="utf-8"))
    assert len(blocks) == PAGE.read_text(encoding="utf-8").count("```") / 2
    for before, language, text in blocks:
        if language == "yaml":
            (tmp_path / re.search("Save this as `(.*)`:", before)[1]).write_text(text)
            continue
        for step in text.split("$ ")[1:]:
            command, *shown = step.splitlines()
            program, *words = shlex.split(command)
            if program == "cp":
                shutil.copy(*(tmp_path / word for word in words))
                continue
            assert program == "zencho"
            printed = " ".join(zencho(tmp_path, *words).out.split())
            assert [line for line in shown if " ".join(line.split()) not in printed] == [], printed
    assert (tmp_path / "out/index.html").is_file()
