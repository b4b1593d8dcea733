"""The format of the shipped files: an .npz archive of arrays rounded to a stated step."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

FOLDER = Path(__file__).parent / "data"


def rounded(values: ArrayLike, step: float, *, along: int | None = None) -> dict[str, Any]:
    """Encode `values` to within half a `step`, in a form that compresses well.

    With `along`, the differences between neighbours on that axis are kept. They are taken after
    rounding, so no error builds up. Signs are folded into the lowest bit and each of the four bytes
    is stored as a plane of its own, which leaves the higher planes almost empty.
    """
    counts = np.rint(np.asarray(values, dtype=float) / step)
    if not np.all(np.abs(counts) < 2**29):
        raise ValueError(f"values must be finite and below 2**29 steps; use a step above {step}")
    whole = counts.astype(np.int32)
    if along is not None:
        whole = np.diff(whole, axis=along, prepend=np.int32(0))
    folded = (whole << 1) ^ (whole >> 31)
    planes = np.stack([(folded >> shift).astype(np.uint8) for shift in (0, 8, 16, 24)])
    return {"planes": planes, "step": step, "along": [] if along is None else [along]}


def save(name: str, arrays: Mapping[str, Any], folder: Path = FOLDER) -> Path:
    """Write plain arrays, and the results of `rounded`, to NAME.npz."""
    entries = {}
    for key, value in arrays.items():
        if isinstance(value, dict):
            entries.update({f"{key}.{part}": item for part, item in value.items()})
        else:
            entries[key] = value
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name}.npz"
    np.savez_compressed(path, **entries)
    return path


def load(name: str, folder: Path = FOLDER) -> dict[str, NDArray[Any]]:
    """Read back what `save` wrote, with the rounded arrays decoded."""
    path = folder / f"{name}.npz"
    if not path.is_file():
        raise FileNotFoundError(
            f"the data set {path} is missing: reinstall corrlab, or remake it with scripts/datasets/{name}.py"
        )
    with np.load(path) as archive:
        arrays = {key: archive[key] for key in archive.files if "." not in key}
        for key in (key.removesuffix(".planes") for key in archive.files if key.endswith(".planes")):
            planes = archive[f"{key}.planes"]
            folded = sum(plane.astype(np.int32) << (8 * byte) for byte, plane in enumerate(planes))
            whole = (folded >> 1) ^ -(folded & 1)
            for axis in archive[f"{key}.along"]:
                whole = np.cumsum(whole, axis=axis)
            arrays[key] = whole * archive[f"{key}.step"]
    return arrays
