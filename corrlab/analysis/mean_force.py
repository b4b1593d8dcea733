"""The potential of mean force."""

from dataclasses import dataclass

import numpy as np

from corrlab.analysis.rdf_result import RDF, require_rdf
from corrlab.model import checks
from corrlab.model.checks import Array


@dataclass(frozen=True, eq=False, repr=False)
class PotentialOfMeanForce:
    """w and its standard error at the bin centres r. In an empty bin w is +inf and the error is NaN."""

    r: Array
    w: Array
    error: Array
    temperature: float

    def __repr__(self) -> str:
        lowest = self.w.argmin()
        return f"<w(r) at T = {self.temperature:g}: lowest {self.w[lowest]:.3g} at r = {self.r[lowest]:.4g}>"


def potential_of_mean_force(g: RDF, temperature: float) -> PotentialOfMeanForce:
    """w(r) = −T ln g(r), in the units of T. For kJ/mol, pass RT in kJ/mol as the temperature."""
    g, temperature = require_rdf(g), checks.positive("temperature", temperature)
    with np.errstate(divide="ignore", invalid="ignore"):
        return PotentialOfMeanForce(g.r, -temperature * np.log(g.g), temperature * g.error / g.g, temperature)
