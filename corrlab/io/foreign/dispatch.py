"""Lets read_trajectory take another library's objects in the place of a path."""

from collections.abc import Callable
from typing import Any

from corrlab.io.foreign.ase_images import from_ase
from corrlab.io.foreign.mda_universe import from_mdanalysis
from corrlab.io.foreign.objects import belongs_to, may_hold_ase_atoms
from corrlab.model.trajectory import Trajectory


def converter_for(source: Any, **for_files: Any) -> Callable[..., Trajectory] | None:
    """The function that takes this object, if any. for_files: the arguments that it would then ignore."""
    from_mda = belongs_to("MDAnalysis", source)
    if not (from_mda or may_hold_ase_atoms(source)):
        return None
    for name, value in for_files.items():
        if value is not None:
            library = "MDAnalysis" if from_mda else "ASE"
            raise ValueError(f"{name}= is for files. Leave it out for what {library} has already opened.")
    return from_mdanalysis if from_mda else from_ase
