"""The units that files state, in ångströms, picoseconds and g/mol."""

from dataclasses import replace

from corrlab.io.formats.frame import Frame
from corrlab.io.text import quoted

BOHR = 0.529177210903
DALTON_GRAMS = 1.6605390666e-24
ASE_VELOCITY = 98.22694788
"""√(eV/u) in Å/ps."""

_SMALL = ("milli", "micro", "nano", "pico", "femto", "atto", "zepto", "yocto")
_LARGE = ("kilo", "mega", "giga", "tera", "peta", "exa", "zetta", "yotta")
_PREFIXES = {"": 1.0, "centi": 0.01}
_PREFIXES |= {prefix: 1000.0**-power for power, prefix in enumerate(_SMALL, 1)}
_PREFIXES |= {prefix: 1000.0**power for power, prefix in enumerate(_LARGE, 1)}
# "lj" is LAMMPS's word for reduced units, which stay as written. "ase" is i-PI's for the units of ASE.
_LENGTHS = {"angstrom": 1.0, "meter": 1e10, "metre": 1e10, "atomic_unit": BOHR, "bohr": BOHR}
_LENGTHS |= {"nm": 10.0, "ase": 1.0, "lj": 1.0}
_TIMES = {"second": 1e12, "fs": 1e-3, "ps": 1.0, "ns": 1e3, "lj": 1.0}

# Length, time and mass. A velocity is a length over a time in every style. LAMMPS's manual gives `electron`
# a unit of time 3% longer for velocities, but its integrator and its kinetic energy use bohr/fs.
_LAMMPS = {
    "lj": (1.0, 1.0, 1.0),
    "metal": (1.0, 1.0, 1.0),
    "real": (1.0, 1e-3, 1.0),
    "electron": (BOHR, 1e-3, 1.0),
    "nano": (10.0, 1e3, 1e-18 / DALTON_GRAMS),
    "micro": (1e4, 1e6, 1e-12 / DALTON_GRAMS),
    "cgs": (1e8, 1e12, 1 / DALTON_GRAMS),
    "si": (1e10, 1e12, 1e3 / DALTON_GRAMS),
}


def length(name: str) -> float:
    """A unit of length, such as "nanometer", in Å."""
    return _size(name, _LENGTHS, "length")


def time(name: str) -> float:
    """A unit of time, such as "femtosecond", in ps."""
    return _size(name, _TIMES, "time")


def lammps(style: str) -> tuple[float, float, float]:
    """The units of length, time and mass in one of LAMMPS's styles. Without a style, all are 1."""
    if style and style not in _LAMMPS:
        raise ValueError(f"Its units are {quoted(style)}, but LAMMPS has only {', '.join(_LAMMPS)}.")
    return _LAMMPS[style or "lj"]


def converted(frame: Frame, length: float, time: float) -> Frame:
    """A frame in Å and ps, from one in units of this many Å and ps."""
    return replace(
        frame,
        positions=frame.positions * length,
        box=None if frame.box is None else frame.box * length,
        velocities=None if frame.velocities is None else frame.velocities * (length / time),
        time=None if frame.time is None else frame.time * time,
    )


def _size(name: str, known: dict[str, float], quantity: str) -> float:
    plain = name.strip().lower()
    for prefix, factor in _PREFIXES.items():
        for base in (plain.removeprefix(prefix), plain.removeprefix(prefix).removesuffix("s")):
            if plain.startswith(prefix) and base in known:
                return factor * known[base]
    raise ValueError(f"It states {quoted(name)} as a unit of {quantity}, and that unit is not known here.")
