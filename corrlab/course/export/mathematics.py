"""LaTeX as drawings within the page, which need neither a script nor a font."""

import html
import re
from functools import cache
from typing import Any

import ziamath
from bs4 import BeautifulSoup

SIZE, EM = 16, 14  # a formula is drawn at SIZE, with a margin of 1, and EM of that matches the text around it
LARGE = r"\displaystyle"
_BRACKETS = {"langle": "⟨", "rangle": "⟩", "lvert": "|", "rvert": "|", "lfloor": "⌊", "rfloor": "⌋"}
FORMULA = re.compile(r"\$\$(.+?)\$\$|(\\begin\{([a-z*]+)\}.+?\\end\{\3\})|\$([^$]+)\$", re.DOTALL)


def typeset(element: Any) -> None:
    """Set every formula in a part of a parsed page, except in code."""
    for text in element.find_all(string=FORMULA):
        if not text.find_parent(["pre", "code", "svg"]):
            escaped = html.escape(text, quote=False)
            text.replace_with(BeautifulSoup(FORMULA.sub(_replace, escaped), "html.parser"))


def _replace(match: re.Match[str]) -> str:
    latex = html.unescape(match[1] or match[2] or match[4])
    return _drawing(latex, inline=bool(match[4])) or match[0]


def plainer(latex: str) -> str:
    """The parser does not know a bracket by its name after \\big and its kin."""
    named = rf"(\\[bB]igg?)[lr]?\s*\\({'|'.join(_BRACKETS)})"
    return re.sub(named, lambda match: f"{match[1]} {_BRACKETS[match[2]]}", latex.removeprefix(LARGE))


@cache
def _drawing(latex: str, inline: bool) -> str | None:
    try:
        small = inline and not latex.startswith(LARGE)
        formula = ziamath.Latex(plainer(latex), size=SIZE, inline=small)
        picture = formula.svg()
    except Exception:  # its parser has many ways to refuse. The formula then stays as it was typed.
        return None
    width, height = formula.getsize()
    size = f"width: {(width + 2) / EM:.2f}em; "
    size += (
        f"height: {(height + 2) / EM:.2f}em; vertical-align: {(formula.getyofst() - 1) / EM:.2f}em" * inline
    )
    look = f'class="corrlab-{"inline" if inline else "display"}" style="{size}"'
    return picture.replace("<svg ", f'<svg role="img" aria-label="{html.escape(latex)}" {look} ', 1)
