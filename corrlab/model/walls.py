"""The impulsive part of the virial, which comes from the places where a potential jumps."""

from typing import NamedTuple

import numpy as np

from corrlab.model.lattices import CLOSE_PACKING
from corrlab.model.potentials import Potential


class Wall(NamedTuple):
    """A jump adds `strength` × (pairs per unit distance at `position`) to the virial −Σ r u′.

    That density is extrapolated with a cubic from the pairs between position and position + width.
    The width is negative where the pairs lie below the wall.
    """

    position: float
    width: float
    strength: float


def walls(potential: Potential, density: float, temperature: float, dim: int, reach: float) -> list[Wall]:
    """The hard core and the step at the cutoff, where present. Pairs are known out to `reach`."""
    core, cutoff = potential.core, potential.cutoff
    found = []
    if core > 0:
        # Near close packing the contact peak is as narrow as the gap between the spheres.
        gap = (CLOSE_PACKING[dim] / density) ** (1 / dim) - core
        width = min(0.15 * core, 0.7 * gap, (cutoff if cutoff > core else reach) - core)
        if width <= 0:
            raise ValueError(f"The pressure needs pairs beyond contact, r = {core:g}. Use a longer range.")
        found.append(Wall(core, width, core * temperature))
    if potential.step:
        # g(r) e^(βu) is continuous, which gives the jump in g from its value just inside.
        jump = float(np.expm1(min(potential.step / temperature, 700)))
        found.append(Wall(cutoff, -min(0.12 * cutoff, cutoff - core), cutoff * temperature * jump))
    return found
