"""Where the files behind `builtin:` names are."""

from pathlib import Path

from zencho.core.errors import ZenchoError, suggest

PREFIX = "builtin:"


def locate(name: str | Path, folder: Path, kind: str) -> Path:
    """The shipped file of that kind (regions, surfaces or cells), or else the path in `folder`."""
    if not str(name).startswith(PREFIX):
        return folder / Path(name).expanduser()
    files = sorted((Path(__file__).parent / "builtin" / kind).iterdir())
    shipped = {PREFIX + path.stem: path for path in files}
    if str(name) not in shipped:
        raise ZenchoError(
            f'"{name}" is not among the built-in {kind}. {suggest(str(name), shipped)}'
        )
    return shipped[str(name)]
