import nbformat
from bs4 import BeautifulSoup
from latex2mathml.converter import convert

from corrlab.course.export.mathematics import FORMULA, plainer, typeset
from corrlab.work.editions import shipped_lessons


def test_every_command_in_the_lessons_formulas_is_understood():
    cells = [cell for path in shipped_lessons() for cell in nbformat.read(path, 4).cells]
    texts = [cell.source for cell in cells if cell.cell_type == "markdown"]
    formulas = {m[1] or m[2] or m[4] for text in texts for m in FORMULA.finditer(text)}
    assert len(formulas) > 1000
    assert [formula for formula in formulas if "\\" in convert(plainer(formula))] == []


def test_code_and_broken_formulas_stay_as_they_are_typed():
    page = BeautifulSoup("<p>$a &lt; b$, <code>$c$</code>, &lt;i&gt; and $x^$</p>", "html.parser")
    typeset(page)
    assert [drawing["aria-label"] for drawing in page.select("svg")] == ["a < b"]
    assert page.get_text() == ", $c$, <i> and $x^$" and not page.i
