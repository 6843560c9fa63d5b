"""Maps the top-level folders into the one import name, `zencho`."""

from setuptools import find_namespace_packages, setup

FOLDERS = {"zencho": "app"} | {
    f"zencho.{folder}": folder
    for folder in ("core", "observations", "regions", "processors", "rules", "engine", "reports")
}
DATA = ["VERSION", "py.typed"]
DATA += [f"*.{kind}" for kind in ("css", "csv", "html", "j2", "js", "sql", "yaml")]


def inner_folders(folder):
    return find_namespace_packages(folder, exclude=["*__pycache__"])


setup(
    package_dir=FOLDERS,
    packages=[
        package
        for name, folder in FOLDERS.items()
        for package in (name, *(f"{name}.{inner}" for inner in inner_folders(folder)))
    ],
    package_data={"": DATA},
)
