"""Units in their usual spellings, and how each becomes the one unit of a channel's kind."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from zencho.observations.channels import Kind

WATER_MM_PER_HPA = 100 / 9.80665
"""Fresh water of 1000 kg/m³ under standard gravity."""

_POWER = re.compile(r"(?:x|1x)?10\^?([-+]\d+)|(\d+\.?\d*e[-+]?\d+|0\.0+1)")
_BRACKETED = re.compile(r"(.+?)\s*[(\[（]([^()\[\]（）]+)[)\]）]")


@dataclass(frozen=True)
class Conversion:
    """value in the kind's unit = recorded × scale + offset."""

    scale: float
    offset: float = 0.0


def _spellings(scales: Mapping[str, float]) -> dict[str, Conversion]:
    return {name: Conversion(scale) for names, scale in scales.items() for name in names.split()}


_STRAIN = _spellings(
    {
        "nanostrain nstrain nstr ns nε ne ppb": 1,
        "microstrain ustrain ustr us uε ue ppm": 1e3,
        "millistrain mstrain": 1e6,
        "strain str ε m/m 1": 1e9,
    }
)
_TILT = _spellings(
    {
        "urad microrad microradian uradian ur": 1,
        "nrad nanorad nanoradian": 1e-3,
        "mrad millirad milliradian mm/m": 1e3,
        "rad radian": 1e6,
        "deg degree °": math.radians(1e6),
        "arcsec arcsecond": math.radians(1e6) / 3600,
        "mas milliarcsec milliarcsecond": math.radians(1e3) / 3600,
    }
)
_LENGTH = _spellings(
    {
        "mm millimetre millimeter": 1,
        "cm centimetre centimeter": 10,
        "m metre meter": 1e3,
        "km kilometre kilometer": 1e6,
        "um micrometre micrometer micron": 1e-3,
        "in inch inches": 25.4,
        "ft foot feet": 304.8,
    }
)
_PRESSURE = _spellings(
    {
        "hpa hectopascal mbar mb millibar": 1,
        "pa pascal": 0.01,
        "kpa kilopascal": 10,
        "mpa megapascal": 1e4,
        "dbar decibar": 100,
        "bar": 1e3,
        "atm": 1013.25,
        "psi": 68.94757293,
        "mmhg torr": 1.33322387,
        "inhg": 33.8638864,
        "mmh2o": 1 / WATER_MM_PER_HPA,
        "cmh2o": 10 / WATER_MM_PER_HPA,
        "mh2o": 1000 / WATER_MM_PER_HPA,
    }
)
_HEAD = {name: Conversion(unit.scale * WATER_MM_PER_HPA) for name, unit in _PRESSURE.items()}
_TEMPERATURE = {
    **_spellings({"°c c degc degreec degreesc celsius degreecelsius degreescelsius": 1}),
    **dict.fromkeys(("k", "kelvin"), Conversion(1, -273.15)),
    **dict.fromkeys(("°f", "f", "degf", "fahrenheit"), Conversion(5 / 9, -160 / 9)),
}
_MAGNETIC = _spellings(
    {"nt nanotesla gamma": 1, "pt": 1e-3, "ut microtesla": 1e3, "gauss": 1e5, "t tesla": 1e9}
)
_RADON = _spellings({"bq/m3 bq/m^3 bqm-3 kbq/m3 kbq/m^3 bq/l pci/l cpm cph": 1})

_BY_KIND: Mapping[Kind, tuple[Mapping[str, Conversion], str]] = {
    "strain": (_STRAIN, "nanostrain, microstrain, strain or 1e-9"),
    "areal_strain": (_STRAIN, "nanostrain, microstrain, strain or 1e-9"),
    "volume_strain": (_STRAIN, "nanostrain, microstrain, strain or 1e-9"),
    "tilt": (_TILT, "urad, nrad, rad or arcsec"),
    "radon": (_RADON, "Bq/m3"),
    "water_level": (_LENGTH | _HEAD, "mm, cm, m, kPa or bar"),
    "displacement": (_LENGTH, "mm, cm or m"),
    "distance": (_LENGTH, "mm, cm or m"),
    "pressure": (_PRESSURE, "hPa, Pa, kPa or bar"),
    "rain": (_LENGTH, "mm, m or inch, as the amount since the sample before"),
    "temperature": (_TEMPERATURE, "degC, K or degF"),
    "geomagnetic": (_MAGNETIC, "nT or uT"),
}


def conversion(unit: str, kind: Kind) -> Conversion:
    """Returns how to convert `unit` to the unit of `kind`. Raises ValueError, with advice."""
    if kind in ("radon", "seismometer"):
        return Conversion(1)
    known, usual = _BY_KIND[kind]
    name = _plain(unit)
    if exact := _look_up(name, known):
        return exact
    # Strain and tilt are pure numbers, so a power of ten names their unit: 1e-9, 10^-6 rad.
    if (known is _STRAIN or known is _TILT) and (power := _POWER.match(name)):
        factor = float(power[2] or f"1e{power[1]}")
        base = _look_up(name[power.end() :] or ("strain" if known is _STRAIN else "rad"), known)
        if base and 0 < factor < math.inf:
            return Conversion(float(f"{factor * base.scale:.15g}"))
    complaint = f'"{unit}" is not a unit of {kind}' if name else "the unit is missing"
    raise ValueError(f"{complaint}. Write it as {usual}.")


def kinds_in(unit: str) -> list[Kind]:
    """Lists the kinds of channel that can be recorded in this unit."""
    name = _plain(unit)
    return [kind for kind, (known, _) in _BY_KIND.items() if _look_up(name, known)]


def split_unit(header: str) -> tuple[str, str | None]:
    """Splits `Tilt (microradians)` into name and unit. `KOM (N)` has no unit, and stays whole."""
    match = _BRACKETED.fullmatch(header)
    if match and (
        _POWER.match(name := _plain(match[2])) or (kinds_in(name) and name not in _VAGUE)
    ):
        return match[1], match[2].strip()
    return header, None


_VAGUE = frozenset({"1", "ns", "ne", "us", "t", "f"})
"""Spellings that in a header are more likely a component or a number than a unit."""


def _look_up(name: str, known: Mapping[str, Conversion]) -> Conversion | None:
    return known.get(name) or known.get(name.removesuffix("s"))


def _plain(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit.replace("º", "°")).casefold()
    text = text.replace("μ", "u").replace("−", "-").replace("×", "x").replace("**", "^")
    return re.sub(r"[\s_*]|(?<=[a-z]{2})-(?=[a-z])|\.$", "", text)
