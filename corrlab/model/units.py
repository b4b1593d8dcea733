"""Reduced units in laboratory terms."""

from dataclasses import dataclass

from scipy import constants

from corrlab.model import checks


@dataclass(frozen=True)
class ReducedUnits:
    """What one reduced unit is worth for a substance. Multiply a reduced value by the matching attribute.

    length: σ in Å. temperature: ε/k_B in K. mass: the particle's mass in g/mol.
    """

    length: float
    temperature: float
    mass: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            checks.positive(name, value)

    @property
    def energy(self) -> float:
        """ε in kJ/mol."""
        return constants.R * self.temperature / 1e3

    @property
    def time(self) -> float:
        """σ√(m/ε) in ps."""
        return 0.1 * self.length * (self.mass / self.energy) ** 0.5

    @property
    def density(self) -> float:
        """m/σ³ in g/cm³."""
        return self.mass / constants.N_A / (1e-8 * self.length) ** 3

    @property
    def pressure(self) -> float:
        """ε/σ³ in MPa."""
        return 1e-6 * constants.k * self.temperature / (1e-10 * self.length) ** 3

    @property
    def diffusion(self) -> float:
        """σ²/τ in m²/s."""
        return 1e-8 * self.length**2 / self.time

    @property
    def viscosity(self) -> float:
        """ετ/σ³ in Pa s."""
        return 1e-6 * self.pressure * self.time

    @property
    def thermal_conductivity(self) -> float:
        """k_B/(στ) in W/(m K)."""
        return constants.k / (1e-22 * self.length * self.time)


ARGON = ReducedUnits(length=3.405, temperature=119.8, mass=39.948)
"""The customary Lennard-Jones parameters of argon."""
