"""A tar archive of series files, as GNSS centres hand them out."""

import shutil
import tarfile
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from functools import partial
from lzma import LZMAError
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from zlib import error as zlib_error

from zencho.core.compression import LARGEST_FILE_BYTES, check_size
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.observations.series.samples import Samples

_NOT_DATA = (".", "readme", "license", "licence")
_DAMAGE = (tarfile.TarError, OSError, EOFError, LZMAError, zlib_error)


def is_tar(path: Path) -> bool:
    try:
        return tarfile.is_tarfile(path)
    except _DAMAGE:
        return False


def read(path: Path, read_file: Callable[[Path], Iterator[Samples]]) -> Iterator[Samples]:
    """Reads each member with `read_file`. Messages name it as archive.tar.xz/member."""
    for name, copy in members(path):
        named = partial(renamed, label=Path(f"{path}/{name}"))
        try:
            for samples in read_file(copy):
                yield replace(samples, warnings=tuple(map(named, samples.warnings)))
        except ZenchoError as error:
            raise ZenchoError(*map(named, error.problems)) from None


def renamed(problem: Problem, label: Path) -> Problem:
    """Returns the problem with `label` as its file's path."""
    return replace(problem, place=replace(problem.place or Place(label), path=label))


def members(path: Path) -> Generator[tuple[str, Path], None, None]:
    """Yields each member's name, and a copy of it that lasts until the next is asked for."""
    size = 0
    try:
        with TemporaryDirectory() as folder, tarfile.open(path) as archive:
            for member in archive:
                size += member.size + tarfile.BLOCKSIZE
                check_size(path, path.stat().st_size, size, LARGEST_FILE_BYTES)
                # Only the last part of its name is used, so nothing lands outside the folder.
                copy = Path(folder, PurePosixPath(member.name.replace("\\", "/")).name)
                is_data = member.isfile() and not copy.name.lower().startswith(_NOT_DATA)
                if is_data and (content := archive.extractfile(member)):
                    with copy.open("wb") as file:
                        shutil.copyfileobj(content, file)
                    yield member.name, copy
                    copy.unlink()
    except _DAMAGE as error:
        message = f"cannot be unpacked ({error}). It may be cut short: copy or pack it again."
        raise ZenchoError(Problem(message, Place(path))) from None
