"""Plate surfaces from Slab2 grids and from tables of points."""

from pathlib import Path
from typing import Any

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.regions.shapes.surface import Surface, gridded_surface, surface_through
from zencho.regions.shipped import locate

__all__ = ["Surface", "load_surface"]

_HDF5, _NETCDF3 = b"\x89HDF", b"CDF"
_GRID_NAMES = (("x", "lon", "longitude"), ("y", "lat", "latitude"), ("z", "depth", "Band1"))
_DEEPEST_KM = 1000


def load_surface(name_or_path: str | Path, folder: Path) -> Surface:
    """Reads builtin:tokai-nankai, a Slab2 depth grid (netCDF-4), or a table of points."""
    path = locate(name_or_path, folder, "surfaces")
    try:
        with path.open("rb") as file:
            signature = file.read(4)
        if signature.startswith(_NETCDF3):
            raise ValueError("this is netCDF-3. Convert it with: nccopy -k nc4 OLD NEW")
        if signature == _HDF5:
            return _read_grid(path)
        from zencho.regions.point_tables import read_points

        longitude, latitude, depth_km = read_points(path)
        return surface_through(longitude, latitude, _downward(depth_km))
    except OSError as error:
        message = f"cannot be read as a plate surface: {error.strerror or error}."
        raise ZenchoError(Problem(message, Place(path))) from None
    except ValueError as error:
        raise ZenchoError(Problem(str(error), Place(path))) from None


def _read_grid(path: Path) -> Surface:
    import h5py

    with h5py.File(path) as file:
        variables = [
            next((file[name] for name in names if name in file), None) for names in _GRID_NAMES
        ]
        if any(variable is None for variable in variables):
            raise ValueError(f"a grid needs the variables x, y and z. This has {', '.join(file)}.")
        x, y, z = (_unpacked(variable) for variable in variables)
    if x.ndim != 1 or y.ndim != 1 or z.shape != (len(y), len(x)) or min(z.shape) < 2:
        raise ValueError(
            "z must be a grid of depths, with a row for each y and a column for each x."
        )
    if not (np.abs(x).max() <= 360 and np.abs(y).max() <= 90):
        raise ValueError("x and y are not longitude and latitude. Save the grid in degrees.")
    x = np.unwrap(x, period=360)
    columns, rows = x.argsort(), y.argsort()
    return gridded_surface(x[columns], y[rows], _downward(z)[rows][:, columns])


def _unpacked(variable: Any) -> FloatArray:
    values, attributes = np.asarray(variable[()], dtype=float), variable.attrs
    values[values == attributes.get("_FillValue", np.nan)] = np.nan
    return np.asarray(values * attributes.get("scale_factor", 1) + attributes.get("add_offset", 0))


def _downward(depth_km: FloatArray) -> FloatArray:
    """Makes depths positive downward. Slab2 has them negative, and most tables positive."""
    known = depth_km[np.isfinite(depth_km)]
    if not len(known):
        raise ValueError("there are no depths in it.")
    if np.abs(known).max() > _DEEPEST_KM:
        raise ValueError(f"a depth of {np.abs(known).max():g} is too great. Give depths in km.")
    if known.min() < 0 < known.max():
        raise ValueError("some depths are positive and some negative. Give them all one sign.")
    return np.abs(depth_km)
