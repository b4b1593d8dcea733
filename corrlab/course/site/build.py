"""`corrlab site`: run the lessons, have Sphinx build the pages, and only then touch the target."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

from corrlab.course.crew import each_lesson
from corrlab.course.recording import record
from corrlab.course.site import pages
from corrlab.course.site.binder import Binder
from corrlab.course.site.folder import earlier_files, install
from corrlab.ui.keeping.outline import in_reading_order
from corrlab.ui.still import page
from corrlab.ui.still.assets import as_script


def build_site(
    folder: Path,
    lessons: Sequence[Path],
    report: Callable[[str], None],
    *,
    binder: Binder | None = None,
    jobs: int | None = None,
) -> None:
    """Build the site in `folder`. If anything fails, the folder is left as it was."""
    earlier_files(folder)
    for lesson in lessons:
        if b"BEGIN HIDDEN TESTS" in lesson.read_bytes():
            raise ValueError(f"{lesson.name} holds nbgrader's hidden tests. Give the released copy instead.")
    lessons = in_reading_order(lessons)
    names = [pages.page_name(lesson) for lesson in lessons]
    lowered = [name.lower() for name in names]
    if twice := [name for name in names if lowered.count(name.lower()) > 1]:
        raise ValueError(f"Two of the lessons would have the page {twice[0]}.html. Rename one of them.")
    named = {lesson.name: name for lesson, name in zip(lessons, names, strict=True)}

    with tempfile.TemporaryDirectory(prefix="corrlab-") as scratch:
        source, site = Path(scratch, "source"), Path(scratch, "site")
        own = source / "_beside" / "_static" / "corrlab"
        (own / "assets").mkdir(parents=True)
        report(
            f"Running {len(lessons)} lesson{'s' * (len(lessons) > 1)}, with the states of their explorers."
        )
        with closing(each_lesson(partial(record, alive=True), lessons, report, jobs=jobs)) as recordings:
            for recording in recordings:
                if recording.problems:
                    lines = [
                        f"{recording.path.name} failed, so {folder} is left as it was.",
                        *recording.problems,
                    ]
                    raise ValueError("\n  ".join(lines))
                for note in recording.notes:
                    report(f"Note. {recording.path.name}: {note}")
                pages.write_lesson(recording, source, named, binder)
                for name, packed in recording.assets.items():
                    (own / "assets" / f"{name}.js").write_text(as_script(name, packed), encoding="ascii")
        (own / "script.js").write_text(page.script(*page.DRAWING, *page.ANSWERING), encoding="utf-8")
        (own / "style.css").write_text(page.style(), encoding="utf-8")
        (source / "_beside" / ".nojekyll").touch()  # or GitHub Pages would drop _static
        pages.write_manual(source, named)
        report("Building the pages.")
        _run_sphinx(source, site, report)
        shutil.copytree(source / "_beside", site, dirs_exist_ok=True)
        size = sum(path.stat().st_size for path in site.rglob("*") if path.is_file())
        install(site, folder)
    report(f"The site is in {folder}, and takes {size / 1e6:.0f} MB. Open {folder / 'index.html'}.")


def _run_sphinx(source: Path, site: Path, report: Callable[[str], None]) -> None:
    options = [
        "--quiet",
        "--no-color",
        "--conf-dir",
        Path(__file__).parent,
        "--doctree-dir",
        site.with_name("trees"),
    ]
    done = subprocess.run(
        [sys.executable, "-m", "sphinx", *map(str, options), str(source), str(site)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env=os.environ | {"PYTHONUTF8": "1"},
    )
    said = done.stderr.replace(f"{source.resolve()}{os.sep}", "").strip()
    if done.returncode != 0:
        raise ValueError(f"Sphinx could not build the pages, so nothing was written.\n{said}")
    if said:
        report(said)
