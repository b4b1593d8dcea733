"""Libraries that may be absent: ASE is an extra, and chemfiles and gsd lack wheels for some ARM machines."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager


def unavailable(package: str, kind: str, cause: BaseException) -> ValueError:
    """The error for a file of this kind, when importing its library has failed."""
    return ValueError(
        f"{kind} files need the package {package}, which could not be loaded ({cause}). "
        f"Run `pip install {package}`; on Linux or Windows on ARM that may need a compiler. "
        "Or convert the file to GRO, PDB or XYZ, which need nothing more."
    )


@contextmanager
def with_ase(kind: str) -> Iterator[None]:
    """Around code that imports ASE and has it read. Its readers raise whatever damage leads them into."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except ImportError as error:
        raise ValueError(
            f"{kind} files need the package ase, which could not be loaded ({error}). Install the `formats` "
            'extra: run `pip install ".[formats]"` in corrlab\'s folder, or `pip install ase`.'
        ) from None
    except Exception as error:
        raise ValueError(f"It is damaged: ASE cannot read it as {kind} ({error!r:.100}).") from None
