"""Putting a finished site in its place. Only files that an earlier build made are ever replaced."""

import json
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

LIST, FORMAT = "corrlab-site.json", 1
"""The file that lists what a build made, and the version of its format."""


def earlier_files(folder: Path) -> set[str]:
    """What an earlier build left here. A folder that is in use for something else is refused."""
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"{folder} is a file. The folder to write to comes first, then the lessons.")
    if not (folder / LIST).exists():
        # A host's own files, such as .git and CNAME, may be there first.
        if folder.exists() and any(not p.name.startswith((".", "CNAME")) for p in folder.iterdir()):
            raise FileExistsError(
                f"{folder} holds other files, and no site. Choose a new or an empty folder."
            )
        return set()
    try:
        listed = json.loads((folder / LIST).read_text(encoding="utf-8"))
        if listed["format"] == FORMAT:
            return {
                name for name in listed["files"] if (folder / name).resolve().is_relative_to(folder.resolve())
            }
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{folder / LIST} is damaged. Choose a new folder, or remove that one.") from None
    raise ValueError(f"The site in {folder} was made by a newer corrlab. Update, or choose a new folder.")


def install(site: Path, folder: Path) -> None:
    """Copy everything first, and only then rename, so that a full disk leaves the earlier site whole."""
    earlier = earlier_files(folder)
    names = {path.relative_to(site).as_posix() for path in site.rglob("*") if path.is_file()}
    names -= {name for name in names - earlier if name.startswith(".") and (folder / name).exists()}
    if taken := sorted(name for name in names - earlier if os.path.lexists(folder / name)):
        raise FileExistsError(
            f"{folder / taken[0]} is not from an earlier build, and is in the way. Move it."
        )
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".building-", dir=folder) as staging:
        copy = shutil.copytree(site, Path(staging, "site"))
        _list(folder, copy, earlier | names)
        for name in sorted(
            names, key=lambda name: name.endswith(".html")
        ):  # a page comes after what it needs
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            os.replace(copy / name, folder / name)
        for name in earlier - names:
            (folder / name).unlink(missing_ok=True)
            with suppress(OSError):
                (folder / name).parent.rmdir()
        _list(folder, copy, names)


def _list(folder: Path, staging: Path, names: set[str]) -> None:
    (staging / LIST).write_text(
        json.dumps({"format": FORMAT, "files": sorted(names)}, indent=0), encoding="utf-8"
    )
    os.replace(staging / LIST, folder / LIST)
