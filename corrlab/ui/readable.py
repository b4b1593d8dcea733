"""What a saved notebook keeps of a widget, to be read where there is no kernel."""

import html
import re
from string import ascii_uppercase
from typing import Any

import ipywidgets as widgets
from IPython import get_ipython
from IPython.display import DisplayHandle, display

# JupyterLab prefers a widget to its HTML even when the widget is gone. So the HTML follows once more, in an
# output of its own, which takes the widget's place if that is lost or if there is no kernel to ask for it.
# Every step of these selectors names a class. With a bare * or :has(), the browser restyles the whole
# notebook at each change in it, which adds over 100 ms to a step of a slider.
_OUTPUT, _VIEW = ".jp-OutputArea-child", "> .lm-Panel.jp-OutputArea-output"
_HOLDS_COPY = f"{_OUTPUT}:has(> .jp-RenderedHTML > .corrlab-copy)"
_NO_KERNEL = '.jp-NotebookPanel-toolbar:has(.jp-Toolbar-kernelName[aria-label="No Kernel"]) ~ .jp-Notebook'
_EMPTY = f"{_OUTPUT}:has({_VIEW}):not(:has({_VIEW} > .lm-Widget))"
_LOST = (f"{_EMPTY}:has({_VIEW}.jupyter-widgets)", f"{_NO_KERNEL} {_EMPTY}")
_RULES = (
    f"{_OUTPUT}:has({_VIEW}) + {_HOLDS_COPY} {{ display: none }}",
    *(
        f"{lost}:has(+ {_OUTPUT} > .jp-RenderedHTML > .corrlab-copy) {{ display: none }}"
        f" {lost} + {_HOLDS_COPY} {{ display: flex }}"
        f" {lost} + {_OUTPUT} .corrlab-copy {{ display: block !important }}"
        for lost in _LOST
    ),
)
_STYLE = f"<style>{' '.join(_RULES)}</style>"


class Readable:
    """Gives a widget text, and perhaps HTML, beside its view. It stands first among the widget's bases.

    A widget names itself in `_summary`, or overrides `_as_text`, or overrides `_as_html`.
    """

    _summary = "A widget."
    _copy: DisplayHandle | None = None
    _at_first = ""

    def _as_html(self) -> str | None:
        """What the widget shows at this moment, if it can be read without its controls."""
        return None

    def _as_text(self) -> str:
        content = self._as_html()
        return self._summary if content is None else plain(content)

    def __repr__(self) -> str:
        """ipywidgets' own lists every trait, and those include scripts and arrays."""
        return f"<{type(self).__name__}>"

    def _repr_mimebundle_(self, **options: Any) -> Any:
        bundle = super()._repr_mimebundle_(**options)  # type: ignore[misc]
        data = bundle[0] if isinstance(bundle, tuple) else bundle  # anywidget adds metadata
        data["text/plain"] = self._as_text()
        if content := self._as_html():
            data["text/html"] = content
        shell = get_ipython()
        if shell is not None and _follow_with_copy not in shell.events.callbacks["post_run_cell"]:
            shell.events.register("post_run_cell", _follow_with_copy)
        return bundle

    def _update_copy(self) -> None:
        """Bring the saved copy up to date. Rewriting the widget's own output would draw it afresh."""
        if self._copy is not None:
            self._copy.update(self._copied(), raw=True)

    def _copied(self) -> dict[str, str]:
        """Other viewers show the widget's own output, so they see the copy only once it differs from that."""
        content = self._as_html() or _no_maths(html.escape(self._as_text()))
        if self._copy is None:
            self._at_first = content
        later = content != self._at_first
        hidden = "" if later else ' hidden style="display: none"'  # a sanitiser may remove either
        when = ", made after the cell was run" if later else ""
        note = f'<div style="font-style: italic">A saved copy{when}. Run the cell to use it again.</div>'
        return {"text/html": f'{_STYLE}<div class="corrlab-copy"{hidden}>{content}{note}</div>'}


class Captioned(Readable):
    """A figure or a film, which is known by its caption."""

    caption: Any

    def _as_text(self) -> str:
        return f"{type(self).__name__}: {plain(self.caption)}" if self.caption else f"A {_kind(self)}."


class Explorable(Readable):
    """An explorer, which is known by its controls and its figure's caption."""

    controls: dict[str, Any]
    figure: Any

    def _as_text(self) -> str:
        names = [getattr(control, "description", "") or name for name, control in self.controls.items()]
        controls = f", with controls for {plain(', '.join(names))}" if names else ""
        return f"An interactive {_kind(self.figure)}{controls}. {plain(self.figure.caption)}".strip()


class Note(Readable, widgets.HTML):
    """HTML that stays readable."""

    def _as_html(self) -> str:
        return _no_maths(self.value)


def _follow_with_copy(run: Any) -> None:
    """An editor names the cell that it runs. nbclient does not, and so its notebooks get no copies."""
    if run is not None and isinstance(run.result, Readable) and run.info.cell_id:
        run.result._copy = None
        run.result._copy = display(run.result._copied(), raw=True, display_id=True)


def _kind(plate: object) -> str:
    return type(plate).__name__.lower()


def _no_maths(content: str) -> str:
    return f'<div class="mathjax_ignore tex2jax_ignore">{content}</div>'


def plain(content: str) -> str:
    """Our own HTML as text: a line for each block or row, with bars between a table's cells."""
    content = re.sub(r'<span role="img" aria-label="(\w+)"[^>]*>[^<]*</span>', r"[\1]", content)
    letters = iter(ascii_uppercase)
    content = re.sub(r"<li>", lambda _: f"<li>{next(letters, '-')}. ", content)
    content = re.sub(r"</t[dh]><t[dh][^>]*>", " | ", content)
    content = re.sub(r"<br>|</?(div|p|pre|li|tr)\b[^>]*>", "\n", content)
    content = re.sub(r"<sup>(.*?)</sup>", r"^(\1)", content.replace("<sub>", "_"))
    lines = html.unescape(re.sub(r"<[^>]*>", "", content)).replace("\xa0", " ").splitlines()
    return "\n".join(line.rstrip() for line in lines if line.strip())
