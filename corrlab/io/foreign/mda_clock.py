"""The time of a frame in MDAnalysis, which says that frames are 1 ps apart whenever it does not know."""

from typing import Any

CLOCKED = {"XTC", "TRR", "TNG", "TRC", "TRZ", "H5MD", "NC", "NCDF", "DCD", "LAMMPS"}
"""The formats that store a time or a time step. LAMMPS is MDAnalysis's name for that program's DCD."""


def format_of(reader: Any) -> str:
    """The format of the file that a reader reads, or that it has taken into memory. Otherwise ""."""
    from MDAnalysis.lib.util import guess_format

    if reader.format != "MEMORY":
        return reader.format if isinstance(reader.format, str) else reader.format[0]
    try:
        return guess_format(reader.filename) if reader.filename else ""
    except ValueError:
        return ""


def was_given_dt(reader: Any) -> bool:
    """Whether the user opened the file with dt=."""
    return getattr(reader, "_kwargs", {}).get("dt") is not None


def time_of(reader: Any, index: int) -> float | None:
    """The time in ps of the reader's present frame, which is number `index` in the whole trajectory."""
    data, kind = reader.ts.data, format_of(reader)
    if reader.format == "MEMORY":
        return index * float(data["dt"]) if _is_real(data["dt"], kind) else None
    if kind == "LAMMPSDUMP":  # where dt is the time of one step, and the time is otherwise the step's number
        return float(data["time"]) if "dt" in data else None
    # A time that was computed from dt starts again in each file of a chain.
    if "time" in data and kind not in ("DCD", "LAMMPS") and not was_given_dt(reader):
        return float(data["time"]) * unconverted(reader, "time", "ps")
    return index * float(data["dt"]) if "dt" in data else None


def unconverted(reader: Any, quantity: str, unit: str) -> float:
    """The factor that is still needed to reach `unit`, if the file was opened with convert_units=False."""
    from MDAnalysis.units import get_conversion_factor

    native = reader.units.get(quantity)
    if native is None or getattr(reader, "convert_units", True):
        return 1.0
    return get_conversion_factor("speed" if quantity == "velocity" else quantity, native, unit)


def _is_real(dt: float, kind: str) -> bool:
    """Frames in memory always have a dt. Left alone it is 1, times the step with which they were read."""
    if not kind:
        return dt != 1
    return kind in CLOCKED or (dt % 1 != 0 and kind != "LAMMPSDUMP")
