"""A file's bytes, unpacked as they are read if it is gzip, xz, bzip2 or zip, and within limits."""

import lzma
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import IO, cast

from zencho.core.errors import Place, Problem, ZenchoError

MIB = 2**20
BLOCK_BYTES = MIB
LARGEST_FILE_BYTES = 16_384 * MIB
LARGEST_WHOLE_BYTES = 256 * MIB
"""For what cannot be read in pieces: YAML, JSON and workbooks."""
MOST_EXPANSION = 200
FREE_EXPANSION_BYTES = 32 * MIB
"""Up to this size, an archive may expand by any factor."""
DEEPEST_PACKING = 3

ZIP = b"PK\x03\x04"
_NOT_DATA = ("__macosx/", ".", "readme", "license", "licence")


def read_blocks(path: Path, limit: int = LARGEST_FILE_BYTES) -> Generator[bytes, None, None]:
    """Yields the unpacked content in blocks, up to `limit` bytes. A workbook is not unpacked."""
    with _explained(path), ExitStack() as stack:
        packed = path.stat().st_size
        check_size(path, packed, packed, limit)
        file = stack.enter_context(path.open("rb"))
        if not file.seekable():
            message = "this is a pipe, which cannot be read twice. Save it as a file first."
            raise ZenchoError(Problem(message, Place(path)))
        stream = _innermost(file, path, stack)
        size = 0
        while block := stream.read(BLOCK_BYTES):
            if not size and block[257:263] in (b"ustar\0", b"ustar "):
                message = "this is a tar archive. Unpack it, and name its files with a pattern."
                raise ZenchoError(Problem(message, Place(path)))
            size += len(block)
            check_size(path, file.tell(), size, limit)
            yield block


def read_bytes(path: Path) -> bytes:
    return b"".join(read_blocks(path, LARGEST_WHOLE_BYTES))


def first_block(path: Path) -> bytes:
    with closing(read_blocks(path)) as blocks:
        return next(blocks, b"")


def check_size(path: Path, packed: int, unpacked: int, limit: int) -> None:
    """Refuses a file that unpacks to over `limit` bytes, or to too many times its size."""
    if unpacked > limit:
        message = f"the file is over the limit of {limit // MIB:,} MB. Split it."
    elif unpacked > max(FREE_EXPANSION_BYTES, packed * MOST_EXPANSION):
        message = (
            f"it unpacks to over {MOST_EXPANSION} times its size, which is the limit. "
            "If it is sound, unpack it first."
        )
    else:
        return
    raise ZenchoError(Problem(message, Place(path)))


def _innermost(stream: IO[bytes], path: Path, stack: ExitStack) -> IO[bytes]:
    for _ in range(DEEPEST_PACKING + 1):
        if (inner := _unpacked(stream, path)) is None:
            return stream
        stream = stack.enter_context(inner)
    message = f"it is packed more than {DEEPEST_PACKING} times over. Unpack it first."
    raise ZenchoError(Problem(message, Place(path)))


def _unpacked(stream: IO[bytes], path: Path) -> IO[bytes] | None:
    magic = stream.read(10)
    stream.seek(0)
    if magic.startswith(b"\x1f\x8b"):
        from isal import igzip  # Three times as fast as zlib.

        unpacked = igzip.IGzipFile(mode="rb", fileobj=stream)  # type: ignore[no-untyped-call]
        return cast(IO[bytes], unpacked)
    if magic.startswith(b"\xfd7zXZ\0"):
        return lzma.LZMAFile(stream)
    if magic.startswith(b"BZh") and magic[4:] == b"1AY&SY":
        import bz2

        return bz2.BZ2File(stream)
    return _only_member(stream, path) if magic.startswith(ZIP) else None


def _only_member(stream: IO[bytes], path: Path) -> IO[bytes] | None:
    import zipfile

    archive = zipfile.ZipFile(stream)
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        stream.seek(0)
        return None
    names = [
        name
        for name in archive.namelist()
        if not name.endswith("/")
        and not any(part.lower().startswith(_NOT_DATA) for part in (name, name.split("/")[-1]))
    ]
    if len(names) != 1:
        message = (
            f"this zip holds {len(names)} data files, not one. "
            "Unpack it, and name its files with a pattern."
        )
        raise ZenchoError(Problem(message, Place(path)))
    return archive.open(names[0])


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (ZenchoError, MemoryError):
        raise
    except Exception as error:  # Each unpacker has errors of its own, and few are documented.
        if isinstance(error, FileNotFoundError):
            message = "there is no such file. Check the path."
        elif isinstance(error, OSError) and error.strerror:
            message = f"cannot be read: {error.strerror.lower()}."
        else:
            message = f"cannot be unpacked ({error}). It may be cut short: copy or pack it again."
        raise ZenchoError(Problem(message, Place(path))) from None
