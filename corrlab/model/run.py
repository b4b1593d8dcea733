"""What a simulation returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from corrlab.model.checks import Array
from corrlab.model.estimate import Estimate
from corrlab.model.trajectory import Trajectory


@dataclass(frozen=True, eq=False)
class Run:
    """The measured part of a simulation. Each sampler adds fields of its own in a subclass.

    energy: the potential energy per particle.
    series: the samples behind the averages, by name. "energy" and "pressure" have one for each frame.
    """

    trajectory: Trajectory
    energy: Estimate
    pressure: Estimate
    series: Mapping[str, Array] = field(repr=False)
