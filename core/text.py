"""From a file's bytes to text, whatever its encoding and line ends."""

import codecs
import re
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

import numpy as np

from zencho.core.compression import LARGEST_WHOLE_BYTES, MIB, read_blocks
from zencho.core.errors import Place, Problem, Warn, ZenchoError

LONGEST_LINE_BYTES = 4 * MIB
_SAMPLE_BYTES = 20_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_END_OF_FILE = b"\x1a"
"""Old DOS programs end a file with it."""
_GUESSES = {"cp1252": "Windows-1252", "cp932": "Shift-JIS", "euc_jp": "EUC-JP"}
_ONLY_JAPANESE = re.compile("[ぁ-ヶ県沖]|[緯経]度|日[時付]|時刻|地[震方]|観測|気[圧温]|水位")


def read_text(path: Path, encoding: str | None = None) -> str:
    """Reads a whole file, unpacked if need be, with every line end as \\n."""
    blocks = read_blocks(path, LARGEST_WHOLE_BYTES)
    return b"".join(utf8_lines(blocks, path, encoding, LARGEST_WHOLE_BYTES)).decode()


def utf8_lines(
    blocks: Iterable[bytes],
    path: Path | str,
    encoding: str | None = None,
    longest: int = LONGEST_LINE_BYTES,
    end: bytes = b"\n",
    warn: Warn | None = None,
    is_utf8: Callable[[bytes], bool] | None = None,
) -> Generator[bytes, None, None]:
    """Converts blocks of text in any encoding to blocks of whole lines in UTF-8, ended by \\n.

    The first block that is not plain ASCII settles the encoding, and `warn` hears of a doubtful
    guess. A line may have `longest` bytes. XML, which may be all on one line, is cut after another
    `end`. `is_utf8` is a check that is quicker than decoding, if the caller has one.
    """
    blocks = iter(blocks)
    head = next(blocks, b"")
    blocks = chain([head], blocks)
    encoding = marked_encoding(head) or encoding
    if encoding and "a\n".encode(encoding, "ignore")[-2:] != b"a\n":
        blocks, encoding = _narrowed(blocks, encoding, path), "utf-8"
    line = 1
    for block in _whole_lines(blocks, path, longest, end):
        if b"\0" in block:
            place = Place(path, line + block.count(b"\n", 0, block.index(b"\0")))
            message = "this is not text: it holds a zero byte. Save it again as CSV or plain text."
            raise ZenchoError(Problem(message, place))
        if is_utf8 and encoding in (None, "utf-8") and is_utf8(block):
            encoding = encoding if block.isascii() else "utf-8"
        elif encoding or not block.isascii():
            guessed = encoding is None
            block, encoding = _as_utf8(block, encoding, Place(path, line))
            if warn and guessed and (doubt := _doubt(block, encoding, Place(path, line))):
                warn(doubt)
        yield block.removeprefix(codecs.BOM_UTF8)
        line += count_line_ends(block)


def count_line_ends(block: bytes) -> int:
    """Counts each \\n, in a fifth of the time that `bytes.count` takes."""
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def _whole_lines(
    blocks: Iterable[bytes], path: Path | str, longest: int, end: bytes
) -> Iterator[bytes]:
    """Regroups the blocks so that each ends with a whole line, and turns CR LF and CR into LF."""
    rest: list[bytes] = []
    for block in blocks:
        # A CR at the very end may be half of a CR LF.
        cut = (block.rfind(end) + 1) or (block.rfind(b"\r", 0, -1) + 1)
        if cut:
            yield _unix(b"".join([*rest, memoryview(block)[:cut]]))
            rest = []
        rest.append(block[cut:])
        if sum(map(len, rest)) > longest:
            message = f"a line is over the limit of {longest // MIB} MB. Is this the right file?"
            raise ZenchoError(Problem(message, Place(path)))
    if last := b"".join(rest).rstrip(_END_OF_FILE):
        yield _unix(last)


def marked_encoding(head: bytes) -> str | None:
    """Returns the encoding shown by a byte-order mark, or by the zero bytes of UTF-16."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0:2000:2].count(0), head[1:2000:2].count(0)
    if max(even, odd) > max(min(len(head), 2000) // 8, 10 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _unix(block: bytes) -> bytes:
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in block else block


def _narrowed(blocks: Iterable[bytes], encoding: str, path: Path | str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(blocks, encoding):
            yield text.encode()
    except UnicodeError:
        message = f"this is not {encoding} text, or it is cut short. Save it again as UTF-8."
        raise ZenchoError(Problem(message, Place(path))) from None


def _as_utf8(block: bytes, encoding: str | None, place: Place) -> tuple[bytes, str]:
    try:
        text = block.decode(encoding or "utf-8")
        return (block, "utf-8") if encoding in (None, "utf-8") else (text.encode(), str(encoding))
    except UnicodeError as error:
        start = getattr(error, "start", 0)
    if encoding is None:
        return _as_utf8(block, _legacy_encoding(block), place)
    message = (
        f"this line is not {encoding} text. Save the file as UTF-8, "
        "or name its encoding, as in encoding: shift_jis."
    )
    line = place.line + block.count(b"\n", 0, start)
    raise ZenchoError(Problem(message, Place(place.path, line)))


def _legacy_encoding(block: bytes) -> str:
    """Guesses Shift-JIS or EUC-JP if either gives likely Japanese, and otherwise Windows-1252."""
    sample = b"\n".join(line for line in block.split(b"\n") if not line.isascii())
    as_utf8 = sample.decode(errors="replace")
    sound = len(re.findall(r"[^\0-\x7f\ufffd]", as_utf8)) / max(1, as_utf8.count("\ufffd"))
    if sound > 10:
        return "utf-8"  # Damaged, and to be reported as that.
    likelihood = {"utf-8" if sound >= 2 else "cp1252": 0.5}
    for encoding in ("cp932", "euc_jp"):
        with suppress(UnicodeError):
            likelihood[encoding] = _japanese_share(sample.decode(encoding)[:_SAMPLE_BYTES])
    if re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample):  # Windows-1252 has no such letters.
        likelihood = {"cp932": 0.0} | likelihood | {"cp1252": -1.0}
    return max(likelihood, key=likelihood.__getitem__)


def _doubt(block: bytes, encoding: str, place: Place) -> Problem | None:
    """Returns a warning if the text does not look right in the legacy encoding that was guessed."""
    if encoding not in _GUESSES:
        return None
    text = block.decode()
    first = re.search(r"[^\0-\x7f]+", text)
    if not first or _is_plausible(text[first.start() :][:_SAMPLE_BYTES], encoding):
        return None
    message = (
        f'the encoding is guessed to be {_GUESSES[encoding]}, which gives "{first[0][:20]}". '
        "If that is garbled, save the file as UTF-8, or name its encoding, as in encoding: gbk "
        f"(Chinese), cp949 (Korean) or cp1251 (Cyrillic). If not, give encoding: {encoding}."
    )
    return Problem(message, Place(place.path, place.line + text.count("\n", 0, first.start())))


def _is_plausible(text: str, encoding: str) -> bool:
    if encoding == "cp1252":  # Accents stand among plain letters, and other scripts come in runs.
        runs = [len(run) for run in re.findall(r"[^\0-\x7f]+", text)]
        return 2 * sum(run for run in runs if run > 2) < sum(runs)
    if encoding == "euc_jp":  # Chinese and Korean come out as everyday kanji, but in no words.
        return bool(_ONLY_JAPANESE.search(text))
    return _japanese_share(re.sub("[｡-ﾟ]", "\ufffd", text)) > 0.5


def _japanese_share(text: str) -> float:
    """Returns the share of the non-ASCII letters that are everyday Japanese.

    Western letters misread as Japanese come out as rare kanji, as half-width kana, or as one
    kanji in the middle of a Latin word.
    """
    letters = re.findall(r"[^\0-\x7f]", text)
    text = re.sub(r"(?<=[A-Za-z])[一-鿿](?![^\0-\x7f])|(?<![^\0-\x7f])[一-鿿](?=[a-z])", "", text)
    common = sum(
        b"\xa1" <= letter.encode("euc_jp", "ignore") < b"\xd0"
        for letter in re.findall(r"[^\0-\x7f]", text)
    )
    half_width = sum(map(len, re.findall(r"[ｦ-ﾟ]{3,}", text)))
    return (common + 0.6 * half_width) / max(1, len(letters))
