"""The shipped rule packs, by name and version."""

from pathlib import Path

from zencho import rules
from zencho.core.errors import Place, ZenchoError, suggest

PREFIX = "builtin:"
TESTS_SUFFIX = ".tests.yaml"
_FOLDER = Path(rules.__file__).parent


def in_pack(place: Place) -> bool:
    return str(place.path).startswith(PREFIX)


def pack_versions() -> dict[str, list[int]]:
    versions: dict[str, list[int]] = {}
    for path in sorted(_FOLDER.glob("*@*.yaml")):
        name, version = path.stem.split("@")
        if version.isdigit():
            versions.setdefault(name, []).append(int(version))
    return {name: sorted(numbers) for name, numbers in versions.items()}


def find_pack(reference: str) -> tuple[str, Path]:
    """The full name and the file of `builtin:NAME` or `builtin:NAME@VERSION`."""
    name, _, version = reference.removeprefix(PREFIX).strip().partition("@")
    versions = pack_versions()
    if name not in versions:
        raise ZenchoError(f'there is no pack "{name}". {suggest(name, versions)}')
    known = [str(number) for number in versions[name]]
    if version and version not in known:
        choices = " or ".join(f"{name}@{number}" for number in known)
        raise ZenchoError(f'this Zencho has no version "{version}" of the pack. Use {choices}.')
    full = f"{name}@{version or known[-1]}"
    return PREFIX + full, _FOLDER / f"{full}.yaml"
