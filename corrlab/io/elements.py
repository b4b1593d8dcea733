"""Elements from atom names, numbers or masses. A name that does not tell is kept as it is."""

import re
from collections import defaultdict
from collections.abc import Sequence

import periodictable

from corrlab.io.text import number

_MASSES = {element.symbol: element.mass for element in periodictable.elements if 1 <= element.number <= 94}
_IONS = {"SOD": "Na", "POT": "K", "CLA": "Cl", "CAL": "Ca", "CES": "Cs", "LIT": "Li", "RUB": "Rb"}
_AMINO_ACID = re.compile(
    "ALA|ARG|AS[NP]|CY[SX]|GL[NUY]|H[IS][SDEP]|ILE|LEU|LYS|MET|PHE|PRO|SER|THR|TRP|TYR|VAL"
)
# In capitals, CA may be calcium or an alpha carbon. These are elements unless they are in a large molecule.
_LIKELY = {"NA", "NE", "HE", "NI", "CU", "CS", "CR", "PT", "PD", "SR", "SN", "SE"}


def species(
    names: Sequence[str], elements: Sequence[str] | None, residues: Sequence[str] | None
) -> list[str]:
    """For each atom the element that the file states, or that its name tells, or else its name."""
    keys = list(zip(names, elements or [""] * len(names), residues or [""] * len(names), strict=True))
    members = defaultdict(set)
    for name, _, residue in set(keys):
        members[residue].add(name)
    found = {}
    for name, element, residue in set(keys):
        if element.capitalize() in _MASSES:
            found[name, element, residue] = element.capitalize()
        elif element == name:
            found[name, element, residue] = name
        else:
            found[name, element, residue] = _from_name(name, residue, members[residue]) or name
    return [found[key] for key in keys]


def symbol_of_number(field: str) -> str:
    """The symbol for an atomic number, or "" if there is none."""
    return list(_MASSES)[int(field) - 1] if field.isdecimal() and 1 <= int(field) <= len(_MASSES) else ""


def symbols_of_masses(fields: Sequence[str]) -> list[str] | None:
    """The elements, if every mass is an atomic weight. Reduced masses and united atoms are not."""
    found = {}
    for field in set(fields):
        try:
            mass = number(field)
        except ValueError:
            return None
        matches = [symbol for symbol, weight in _MASSES.items() if abs(mass / weight - 1) < 4e-4]
        if len(matches) != 1:
            return None
        found[field] = matches[0]
    return [found[field] for field in fields] or None


def _letters(label: str) -> str:
    match = re.match(r"\d*([A-Za-z]*)", label)
    return match[1] if match else ""


def _from_name(name: str, residue: str, neighbours: set[str]) -> str | None:
    letters = _letters(name)
    capitals, symbol = letters.upper(), letters.capitalize()
    if capitals in _IONS and residue.upper() in ("", "ION", capitals):
        return _IONS[capitals]
    alone = _letters(residue).upper() in (capitals, "ION") and (len(neighbours) == 1 or residue == "ION")
    if symbol in _MASSES:
        if letters == symbol or alone or capitals in ("CL", "SI") or capitals[0] not in "HCNOSP":
            return symbol
        organic = len(neighbours) > 4 and any(
            re.match(r"C[\dBGHT]|C$", other.upper()) for other in neighbours
        )
        if not (residue and organic or _AMINO_ACID.fullmatch(residue) or capitals == "HO"):
            return symbol if capitals in _LIKELY and not organic else None
    # Force fields add letters to the element: OW, HW1, CB, OXT. A longer word is just a word.
    if re.fullmatch(r"[HCNO][A-Z]?|[HO](W[A-Z]|XT)|S[DGH]|P[ABG]", capitals):
        return capitals[0]
    return (
        capitals[0] if residue and re.fullmatch(r"[HCNO][A-Z]{2}", capitals) and len(neighbours) > 1 else None
    )
