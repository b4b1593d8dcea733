"""NaCl at 10.5 mol/kg in SPC/E water, 298.15 K and 1 bar."""

import numpy as np
import openmm
from aqueous import SPCE, build, scatter, ship
from running import configuration, record, start

WATERS, PAIRS, EDGE = 222, 42, 2.04


def prepare() -> openmm.Context:
    system = build(SPCE, WATERS, np.full(3, EDGE), cutoff=0.9, pairs=PAIRS)
    positions = scatter(SPCE, WATERS, EDGE, seed=2, pairs=PAIRS)
    return start(system, positions, temperature=298.15, dt=0.006, seed=2, pressure=1.0)


def main() -> None:
    run = record("brine", prepare, configuration, pieces=40, samples=30, every=500)
    ship("brine", run, slice(200, None, 2), temperature=298.15, spacing=3.0, pairs=PAIRS)


if __name__ == "__main__":
    main()
