"""A lesson that has been run, with HTML in place of its widgets: what the site and exports are made from."""

import copy
import html
import json
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nbformat.v4 import new_code_cell, new_output

from corrlab.course.kernel import CELL_SECONDS, execute
from corrlab.course.recorder import MIME
from corrlab.course.trial import is_key, located, read_lesson, tags
from corrlab.ui.still.assets import Assets
from corrlab.ui.still.foreign import PLOTLY, plotly_figure
from corrlab.ui.style import notice

HIDDEN = "remove-input"


@dataclass
class Recording:
    """`cells` are those that a student would get. Each of `problems` and `notes` names its cell."""

    path: Path
    cells: list[Any]
    assets: Assets = field(default_factory=Assets)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def record(path: Path, *, alive: bool, seconds: int = CELL_SECONDS) -> Recording:
    """Run a notebook in its own folder. The file is not changed.

    alive: for the site. No saved answer is read, and the first failure ends the run.
    Otherwise the saved answers are shown, and a cell that fails shows why.
    """
    try:
        _, numbered = read_lesson(path)
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None
    cells = [cell for _, cell in numbered]
    recording = Recording(path, cells)
    stopped: dict[int, str] = {}  # cells that take the kernel with them, so that the rest must run without
    while True:
        with tempfile.TemporaryDirectory(prefix="corrlab-") as folder:
            code = [k for k, cell in enumerate(cells) if cell.cell_type == "code" and k not in stopped]
            steps = [new_code_cell(cells[k].source, metadata={"tags": tags(cells[k])}) for k in code]
            start = _start(folder, _around(cells) if alive else None)
            failure = execute(
                [start, *steps], path, seconds=seconds, saving="off" if alive else "read", go_on=not alive
            )
            if start.outputs or failure and failure[0] == 0:
                cause = failure[1] if failure else start.outputs[-1].get("evalue", start.outputs[-1])
                raise ValueError(f"{path.name}: Python could not be started for it. {cause}")
            if failure is not None:
                stopped[code[failure[0] - 1]] = failure[1]
                if not alive:
                    continue
            for k, step in zip(code, steps, strict=True):
                cells[k].outputs = [_restored(o, Path(folder), recording, numbered[k]) for o in step.outputs]
            recording.assets.update({file.stem: file.read_text() for file in Path(folder).glob("*.asset")})
        break
    for k, cause in stopped.items():
        recording.problems.append(located(*numbered[k], cause))
        cells[k].outputs = [_as_output(notice(f"<b>This cell was stopped.</b> {html.escape(cause)}", "red"))]
    for cell in cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [output for output in cell.outputs if output], None
    return recording


def fold_title(cell: Any) -> str | None:
    """What to call a code cell that the lesson keeps closed."""
    if "folded" not in tags(cell) and not cell.metadata.get("jupyter", {}).get("source_hidden"):
        return None
    first = cell.source.strip().partition("\n")[0]
    return f"Code · {first.lstrip('# ')}" if first.startswith("#") else "Code"


def without_keys(cells: list[Any]) -> list[Any]:
    """Copies of the cells. One that holds answers keeps only what it shows, and has the tag HIDDEN."""
    kept = copy.deepcopy([cell for cell in cells if not is_key(cell) or cell.get("outputs")])
    for cell in filter(is_key, kept):
        cell.source, cell.metadata = "...", {"tags": [HIDDEN]}  # Sphinx would skip an empty cell
    return kept


def _start(folder: str, around: dict[str, str] | None) -> Any:
    module = "__import__('importlib').import_module('corrlab.course.recorder')"
    return new_code_cell(f"{module}.Recorder({folder!r}, {around!r});", metadata={"ours": True})


def _around(cells: list[Any]) -> dict[str, str]:
    """For each code cell, the text before it and after it, as far as other code or another section."""
    around: dict[str, str] = {}
    for k, cell in enumerate(cells):
        if cell.cell_type == "code":
            before, after = _next_text(cells[:k][::-1])[::-1], _next_text(cells[k + 1 :])
            parts = ["\n".join(before).rpartition("\n## ")[2], "\n".join(["", *after]).partition("\n## ")[0]]
            around[cell.source] = "\n".join([around.get(cell.source, ""), *parts])
    return around


def _next_text(cells: list[Any]) -> list[str]:
    texts: list[str] = []
    for cell in cells:
        if cell.cell_type == "markdown":
            texts.append(cell.source)
        elif texts:
            break
    return texts


def _restored(output: Any, folder: Path, recording: Recording, place: tuple[int, Any]) -> Any:
    """An output with its widget as HTML, or None if that is empty."""
    data = output.get("data", {})
    if output.output_type == "error" and "raises-exception" not in tags(place[1]):
        recording.notes.append(located(*place, f"{output.ename}: {output.evalue}"))
    if PLOTLY in data:
        return _as_output(plotly_figure(data[PLOTLY], recording.assets))
    if MIME not in data:
        return output
    file = folder / f"{data[MIME]['number']}.json"
    if not file.exists():
        return None
    found = json.loads(file.read_text(encoding="utf-8"))
    recording.notes += [located(*place, note) for note in found["notes"]]
    if found["fault"]:
        recording.problems.append(located(*place, found["fault"]))
        return _as_output(notice(html.escape(found["fault"]), "red"))
    return _as_output(found["html"]) if found["html"] else None


def _as_output(content: str) -> Any:
    return new_output("display_data", {"text/html": content})
