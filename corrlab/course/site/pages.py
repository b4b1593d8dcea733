"""The sources that Sphinx reads: a notebook for each lesson, the manual, and the front page."""

import html
import re
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from nbformat.v4 import new_markdown_cell, new_notebook

from corrlab.course.links import only_links_to, with_images
from corrlab.course.recording import HIDDEN, Recording, fold_title, without_keys
from corrlab.course.site.binder import Binder
from corrlab.course.trial import read_lesson, tags
from corrlab.ui.still.alive import WAY
from corrlab.work.editions import shipped_folder

BANNER = (
    "On this page the code has been run for you, and the figures, sliders and questions work without Python. "
    "To run a cell or write your own code, use the notebook."
)
FOR_THE_NOTEBOOK = re.compile(r" ?Choose \*\*Run ▸ Run All Cells\*\*, and then work down.*? hold answers\.")
FRONT = """# corrlab

A workbook on the correlation functions of liquids. You see each idea before its algebra, commit to
predictions, and type the pivotal line of each derivation. All of that works here, in your browser. The
exercises in Python need the notebook, which each lesson links to.

{lessons}

To work with the notebooks, [install corrlab](README.md).

```{{toctree}}
:hidden:
:caption: Lessons

{pages}
```

```{{toctree}}
:hidden:
:caption: Manual

About <README>
{manual}
```
"""


def page_name(lesson: Path) -> str:
    return re.sub(r"[^A-Za-z0-9_-]+", "-", lesson.stem).strip("-") or "lesson"


def write_lesson(recording: Recording, source: Path, pages: Mapping[str, str], binder: Binder | None) -> None:
    """Write the page's notebook, and the one to download. `pages` maps file names to the names of pages."""
    path, name = recording.path, pages[recording.path.name]
    way = f'<a href="{name}.ipynb" download="{html.escape(path.name)}">Download the notebook</a>'
    way += f' or <a href="{html.escape(binder.link(path))}">open it on Binder</a>.' if binder else "."
    cells = without_keys(recording.cells)
    for cell in cells:
        if cell.cell_type == "markdown":
            cell.source = _linked(with_images(cell, path.parent), pages)
            cell.pop("attachments", None)
        for data in (
            output["data"] for output in cell.get("outputs", []) if "text/html" in output.get("data", {})
        ):
            data["text/html"] = data["text/html"].replace(WAY, way)
        cell.metadata = _look(cell) if cell.cell_type == "code" else {}
    cells = [cell for cell in cells if cell.cell_type != "raw"]
    if not (cells and cells[0].cell_type == "markdown" and cells[0].source.lstrip().startswith("# ")):
        cells.insert(0, new_markdown_cell(f"# {_as_text(path.stem)}"))
    title, _, rest = FOR_THE_NOTEBOOK.sub("", cells[0].source).lstrip().partition("\n")
    cells[0].source = f'{title}\n\n<p class="corrlab-banner">{BANNER} {way}</p>\n\n{rest}'
    language = {"language_info": {"name": "python", "pygments_lexer": "ipython3"}}
    _write(source / "notebooks" / f"{name}.ipynb", nbformat.writes(_notebook(cells, language)))
    _write(source / "_beside" / "notebooks" / f"{name}.ipynb", _download(path))


def write_manual(source: Path, pages: Mapping[str, str]) -> None:
    """The front page too, so the lessons must have been written."""
    root = shipped_folder().parent  # an installed package holds these as a checkout does
    shutil.copytree(root / "docs", source / "docs")
    readme = (root / "README.md").read_text(encoding="utf-8")
    _write(source / "README.md", readme.replace("[MIT licence](LICENSE)", "MIT licence"))
    for page in (source / "docs").rglob("*.md"):
        text = only_links_to(pages, page.read_text(encoding="utf-8"))
        inner = page.with_suffix("")
        below = [f"{inner.name}/{name}" for name in _in_order_of(text, inner, inner.name)]
        _write(page, text + "\n```{{toctree}}\n:hidden:\n\n{}\n```\n".format("\n".join(below)) * bool(below))
    manual = [f"docs/{name}" for name in _in_order_of(readme, source / "docs", "docs")]
    names = [f"notebooks/{name}" for name in pages.values()]
    lessons = [f"- [](<{name}.ipynb>){_question(source / f'{name}.ipynb')}" for name in names]
    lists = {"lessons": lessons, "pages": names, "manual": manual}
    _write(source / "index.md", FRONT.format(**{key: "\n".join(lines) for key, lines in lists.items()}))


def _in_order_of(text: str, folder: Path, prefix: str) -> list[str]:
    """The pages of a folder, in the order in which the text last links to them."""
    return sorted(
        (page.stem for page in folder.glob("*.md")), key=lambda name: text.rfind(f"({prefix}/{name}.md)")
    )


def _question(page: Path) -> str:
    """The question in bold that a lesson opens with."""
    found = re.search(r"^\*\*(.+)\*\*$", nbformat.read(page, 4).cells[0].source, re.MULTILINE)
    return f"<br>{found[1]}" if found else ""


def _look(cell: Any) -> dict[str, Any]:
    if HIDDEN in tags(cell):
        return {"tags": [HIDDEN]}
    if title := fold_title(cell):
        title = title.replace("{", "(").replace("}", ")")  # it is used as a format
        return {"tags": ["hide-input"], "mystnb": {"code_prompt_show": title, "code_prompt_hide": title}}
    return {}


def _linked(text: str, pages: Mapping[str, str]) -> str:
    for file, page in pages.items():
        for written in (f"]({file}", f"]({quote(file)}"):
            text = text.replace(written, f"]({page}.ipynb")
    return only_links_to([f"{page}.ipynb" for page in pages.values()], text)


def _download(path: Path) -> str:
    """The lesson without its private cells, and without outputs, which may show an instructor's answers."""
    notebook, numbered = read_lesson(path)
    cells = [cell for _, cell in numbered]
    for cell in cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    kept = {key: value for key, value in notebook.metadata.items() if key != "widgets"}
    return str(nbformat.writes(_notebook(cells, kept)))


def _notebook(cells: Sequence[Any], metadata: dict[str, Any]) -> Any:
    notebook = new_notebook(metadata=metadata)
    notebook.cells = [nbformat.from_dict({"id": f"cell-{k}", **cell}) for k, cell in enumerate(cells)]
    return notebook


def _as_text(text: str) -> str:
    return re.sub(r"([^\w\s])|_", lambda match: f"\\{match[0]}" if match[0].isascii() else match[0], text)


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", errors="replace")
