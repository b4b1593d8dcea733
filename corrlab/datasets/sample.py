"""Two small files in everyday formats, for trying the readers."""

from pathlib import Path

from corrlab.datasets.storage import FOLDER
from corrlab.model import checks

FILES = {"trajectory": "molten-nacl.gro.gz", "table": "molten-nacl-rdf.xvg"}


def sample_file(kind: str = "trajectory") -> Path:
    """The path of a shipped file. Both come from the run of `molten_salt`, by scripts/datasets/sample.py.

    "trajectory": its first 120 ps as gzipped GRO, 216 ions with a frame every ps.
    "table": g(r) of Na-Cl, Na-Na and Cl-Cl over the rest of the run, as xvg with r in nm.
    """
    return FOLDER / FILES[checks.one_of("kind", kind, FILES)]
