"""The sample files: the start of the molten NaCl run as GRO, and g(r) of the rest of it as xvg."""

import gzip

import numpy as np
from numpy.typing import ArrayLike

import corrlab as cl
from corrlab.io.export import table_bytes

FRAMES = 120


def gro_text(run: cl.Trajectory) -> str:
    assert run.species is not None and run.dt is not None
    lines = []
    for index, (positions, box) in enumerate(zip(run.wrapped().positions / 10, run.box / 10, strict=True)):
        lines += [f"Molten NaCl, Tosi-Fumi model, 1100 K t= {index * run.dt:.5f}", f"{run.n:5d}"]
        for i, (name, (x, y, z)) in enumerate(zip(np.char.upper(run.species), positions, strict=True), 1):
            lines.append(f"{i:5d}{name:<5}{name:>5}{i:5d}{x:8.3f}{y:8.3f}{z:8.3f}")
        lines.append("".join(f"{edge:10.5f}" for edge in np.diag(box)))
    return "\n".join(lines) + "\n"


def main() -> None:
    run = cl.datasets.molten_salt().trajectory
    cl.datasets.sample_file().write_bytes(gzip.compress(gro_text(run[:FRAMES]).encode(), mtime=0))
    columns: dict[str, ArrayLike] = {}
    for a, b in (("Na", "Cl"), ("Na", "Na"), ("Cl", "Cl")):
        g = cl.rdf(run[FRAMES:], pair=(a, b), r_max=9.5, bins=95)
        columns |= {"r (nm)": g.r / 10, f"{a}-{b}": g.g.round(4)}
    note = f"Molten NaCl, Tosi-Fumi model, 1100 K: g(r) from {len(run) - FRAMES} frames"
    cl.datasets.sample_file("table").write_bytes(table_bytes(columns, style="xvg", notes=[note]))


if __name__ == "__main__":
    main()
