"""Tell the headings of a table from the titles, settings and comments above it."""

import re

from corrlab.io import cells
from corrlab.io.tables.section import Section

_GRACE = re.compile(r'@\s*(xaxis\s+label|yaxis\s+label|s\d+\s+legend)\s+"(.*)"', re.IGNORECASE)
_RULE_OR_UNIT = re.compile(r"[-=_+|:*#~ ]+|[(\[].*[)\]]|a\.u\.|(1/)?(Å|[nµμ]m|[fpn]s)\^?[-⁻²³¹\d]*(/\w+)?")
_SETTING = re.compile(r"[=:]|.*[^\W\d]:")
_PROSE = re.compile(
    r"an|and|are|at|by|for|from|in|is|my|of|on|our|the|this|to|using|vs\.?|versus|with|created|generated|"
    r"written|[-–]|.*[a-z]{3}[.,]"
)
_TITLE_WORD = re.compile(r"data|file|table|output|function|distribution|profile|glass|\w+=.*")
_DATE_FILE_OR_AMOUNT = re.compile(r"\d:\d\d|\d-\w+-\d|\w\w\.[^\W\d]{3}|:[/\\]|^[\d.]+ ")
_QUANTITY = re.compile(
    r".|.*[(\[_^*/<].*|(?:[^\W\d]|d?[gsfi][rkq]|d[a-z]|[kqrvpf][xyz]+|col)\d*|g[a-z]{2,4}\d+|\d+\W\w+|"
    r"(?:2?theta|angle|bin|chunk|column|coord|corr|count|dens|dist|energ|epot|ekin|err|frame|freq|height|"
    r"index|intens|iter|lag|length|mean|mass|momentum|msd|omega|pos|pot|press|radius|rdf|rho|row|sigma|step|"
    r"tau|temp|time|vacf|value|vol|wave|width|amp|charge|current|diffus|force|fraction|number|prob|signal|"
    r"speed|stress|veloc|visc).*"
)


def headings(section: Section) -> list[str]:
    """A heading for each column, "" where there is none."""
    if section.headings is not None:
        return section.headings
    width = len(section.rows[0].cells)
    grace = {" ".join(m[1].lower().split()): m[2] for line in section.above if (m := _GRACE.match(line))}
    if grace:
        legends = [grace.get(f"s{i} legend", "") for i in range(width - 1)]
        legends[0] = legends[0] or grace.get("yaxis label", "")
        return [grace.get("xaxis label", ""), *legends]
    filled = [j for j in range(width) if any(row.cells[j] for row in section.rows)]
    return _from_spec(section, width) or _from_text(section, width, filled) or [""] * width


def _from_spec(section: Section, width: int) -> list[str] | None:
    """SPEC, PDFgetX and PDFgetN put the headings after #L, two blanks apart if one may hold a blank."""
    marked = [line.strip()[2:].strip() for line in section.above if cells.SPEC_HEADINGS.match(line)]
    if not marked:
        return None
    options = (
        re.split(r"\s{2,}|\t", marked[-1]),
        words(marked[-1]),
        cells.split(marked[-1], section.separator),
    )
    for names in options:
        if len(names) == width:
            return names
    # In a file with no other sign of SPEC, L may be the first heading.
    return [""] * width if any(re.match(r"#S \d|#+ start data", line) for line in section.above) else None


def _from_text(section: Section, width: int, filled: list[int]) -> list[str] | None:
    plain = [line for line in section.above if not cells.COMMENT.match(line)]
    comments = [line for line in section.above[-3:] if cells.COMMENT.match(line)]
    worded = [line for line in comments if not all(map(_RULE_OR_UNIT.fullmatch, words(_bare(line))))]
    for line in [*plain[:-3:-1], *worded[-1:]]:
        bare, comment = _bare(line), line not in plain
        marks = [mark for mark in (section.separator, ";", "\t", ",") if mark != " "]
        options = [(cells.split(bare, mark), mark in (section.separator, "\t")) for mark in marks]
        spaced = re.split(r"\s{2,}", bare.strip())
        for names, aligned in [*options, (words(bare), words(bare) == spaced), (spaced, True)]:
            named = [name for name in names if name]
            if all(map(_RULE_OR_UNIT.fullmatch, named)):
                break  # a rule, or a row of units, under the headings
            if not _are_headings(named, aligned, comment):
                continue
            if len(names) == width:
                return names
            if len(named) == len(filled):
                return [named[filled.index(j)] if j in filled else "" for j in range(width)]
    return None


def _are_headings(names: list[str], aligned: bool, comment: bool) -> bool:
    """Words that are set out as columns are headings. Those of a sentence are not, though as many."""
    numbers, lower = list(map(cells.is_numeric, names)), [name.lower() for name in names]
    setting = any(map(_SETTING.fullmatch, names[:2])) and not all(name.endswith(":") for name in names)
    if numbers[0] or setting:
        return False
    if aligned:
        return not comment or 2 * sum(numbers) < len(names) or _is_quantity(names[0])
    quantities = sum(map(_is_quantity, names))
    prose = any(map(_PROSE.fullmatch, [lower[0], *names[1:]]))  # further on, In is indium
    if any(numbers) or prose and quantities < len(names):
        return False
    most = 2 * quantities > len(names)
    sentence = re.fullmatch(r"[A-Z][a-z]{3,}( [a-z]{3,})+", " ".join(names))
    if any(map(_TITLE_WORD.fullmatch, lower)) or comment and sentence:
        return most or len(names[0]) == 1  # as in "r data fit"
    return most or not comment or _is_quantity(names[0]) or not any(map(_DATE_FILE_OR_AMOUNT.search, names))


def _is_quantity(name: str) -> bool:
    return bool(_QUANTITY.fullmatch(name.lower())) and not _DATE_FILE_OR_AMOUNT.search(name)


def _bare(line: str) -> str:
    return re.sub(r"^\s*(#|%|!|//)+ *(FIELDS +|[Cc]olumns: *)?", "", line)


def words(line: str) -> list[str]:
    """A unit in brackets belongs to the word before it."""
    return [word.strip('"') for word in re.findall(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]](?!\S))?', line)]
