import bz2
import gzip
import io
import lzma
import os
import tarfile
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.catalog_files import save
from zencho.core import compression
from zencho.core.errors import ZenchoError
from zencho.core.text import read_text, utf8_lines

JAPANESE = ["name: 箱根\n", "緯度,経度,深さ,Ｍ\n", "# 伊豆半島東方沖の群発地震\nunit: μrad\n"]
WESTERN = ["unit: µrad\n", "20 °C\n", "Zürich, Größe\n", "it’s “Côte d’Azur” – été\n", "Bq/m³\n"]


def decode_text(data, path, encoding=None):
    return b"".join(utf8_lines([data], path, encoding, len(data))).decode()


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize("text", JAPANESE)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp932", "euc_jp"])
def test_japanese_is_read_in_any_encoding(tmp_path, text, encoding):
    assert read_text(save(tmp_path, text.encode(encoding))) == text


@pytest.mark.parametrize("text", WESTERN)
@pytest.mark.parametrize("encoding", ["cp1252", "utf-16-le", "utf-16-be"])
def test_western_letters_are_not_taken_for_japanese(text, encoding):
    assert decode_text(text.encode(encoding), "file") == text


def test_a_named_encoding_is_obeyed():
    assert decode_text("Камчатка".encode("cp1251"), "file", "cp1251") == "Камчатка"


@given(st.text("ab地\r\n"), st.sampled_from(["utf-8", "utf-16"]), st.integers(4, 9))
def test_where_the_blocks_are_cut_changes_nothing(text, encoding, size):
    data = text.encode(encoding)
    blocks = [data[at : at + size] for at in range(0, len(data), size)]
    expected = text.replace("\r\n", "\n").replace("\r", "\n")
    assert b"".join(utf8_lines(blocks, "file")).decode() == expected


def test_a_stray_byte_in_utf8_is_reported_at_its_line():
    with pytest.raises(ZenchoError, match=r"file:2: .*encoding:"):
        decode_text("Zürich Genève\n".encode() + b"\xff", "file")


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        lzma.compress,
        bz2.compress,
        lambda data: zipped(**{"in/a.csv": data, "__MACOSX/._a.csv": "x", "README.txt": "x"}),
        lambda data: zipped(a=gzip.compress(data)),
    ],
)
def test_packing_is_found_from_the_content(tmp_path, pack):
    assert read_text(save(tmp_path, pack(b"a,b\n"))) == "a,b\n"


def test_an_archive_that_is_cut_short_is_refused(tmp_path):
    with pytest.raises(ZenchoError, match="cut short"):
        read_text(save(tmp_path, gzip.compress(b"a,b\n" * 100)[:-9]))


def test_an_archive_of_several_files_is_refused(tmp_path):
    with pytest.raises(ZenchoError, match="2 data files"):
        read_text(save(tmp_path, zipped(a="1", b="2")))
    with tarfile.open(tmp_path / "a.tgz", "w:gz") as archive:
        archive.add(save(tmp_path, "a,b\n"), "a.csv")
    with pytest.raises(ZenchoError, match="tar archive"):
        read_text(tmp_path / "a.tgz")


def test_an_archive_that_expands_too_far_is_refused(tmp_path):
    megabyte = gzip.compress(b"0\n" * 2**19)
    with pytest.raises(ZenchoError, match="200 times its size"):
        read_text(save(tmp_path, megabyte * 100))


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(compression.LARGEST_WHOLE_BYTES + 1)
    with pytest.raises(ZenchoError, match="limit of 256 MB"):
        read_text(tmp_path / "big")


def test_a_missing_file_or_a_folder_is_an_error_of_ours(tmp_path):
    with pytest.raises(ZenchoError, match="no such file"):
        read_text(tmp_path / "none")
    with pytest.raises(ZenchoError, match="cannot be read"):
        read_text(tmp_path)


@pytest.mark.skipif(not Path("/dev/fd").is_dir(), reason="pipes have no path here")
def test_a_pipe_is_refused_as_a_pipe():
    reading, writing = os.pipe()
    with os.fdopen(reading), os.fdopen(writing, "w"), pytest.raises(ZenchoError, match="is a pipe"):
        read_text(Path(f"/dev/fd/{reading}"))
