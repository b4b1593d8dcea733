"""SPC/E water at 298.15 K and 1 bar."""

import numpy as np
import openmm
from aqueous import SPCE, build, scatter, ship
from running import configuration, record, start

WATERS, EDGE = 512, 2.49


def prepare() -> openmm.Context:
    system = build(SPCE, WATERS, np.full(3, EDGE), cutoff=0.9)
    positions = scatter(SPCE, WATERS, EDGE, seed=1)
    return start(system, positions, temperature=298.15, dt=0.005, seed=1, pressure=1.0)


def main() -> None:
    run = record("water", prepare, configuration, pieces=11, samples=20, every=300)
    ship("water", run, slice(20, None), temperature=298.15, spacing=1.5)


if __name__ == "__main__":
    main()
