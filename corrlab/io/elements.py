"""Elements from atom names, numbers or masses. A name that does not tell is kept as it is."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile
from string import ascii_uppercase

from corrlab.io.text import number
from corrlab.model.masses import SITE, atomic_weights

_MASSES = {symbol: mass for symbol, mass in atomic_weights().items() if symbol != "D"}
_IONS = {"SOD": "Na", "POT": "K", "CLA": "Cl", "CAL": "Ca", "CES": "Cs", "LIT": "Li", "RUB": "Rb"}
_AMINO_ACID = re.compile(
    "ALA|ARG|AS[NP]|CY[SX]|GL[NUY]|H[IS][SDEP]|ILE|LEU|LYS|MET|PHE|PRO|SER|THR|TRP|TYR|VAL"
)
_CARBON = re.compile(r"C[\dBGHIJKPQTVWXYZ]|C$")  # no element is spelt like these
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
        if _is_site(name, residue, members[residue]):  # whatever element a program has guessed for it
            found[name, element, residue] = name
        elif element.capitalize() in _MASSES:
            found[name, element, residue] = element.capitalize()
        elif element == name:
            found[name, element, residue] = name
        else:
            found[name, element, residue] = _from_name(name, residue, members[residue]) or name
    return [found[key] for key in keys]


def without_serials(kinds: list[str]) -> list[str] | None:
    """A number that each of many atoms has to itself, as in 1, 2, ... or A1, A2, ..., is no species."""
    if len(kinds) < 10 or len(set(kinds)) < len(kinds) or not all(kind[-1:].isdecimal() for kind in kinds):
        return kinds
    stems = [kind.rstrip("0123456789").rstrip("_-") for kind in kinds]
    return stems if all(stems) else None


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
        matches = [symbol for symbol, weight in _MASSES.items() if _is_weight(mass, weight)]
        if len(matches) != 1:
            return None
        found[field] = matches[0]
    return [found[field] for field in fields] or None


def _is_weight(mass: float, weight: float) -> bool:
    """Force fields round hydrogen to 1.01. A whole number is too rough: 14 may be nitrogen or CH2."""
    return abs(mass / weight - 1) < 4e-4 or mass == round(weight, 2) and not mass.is_integer()


def _letters(label: str) -> str:
    match = re.match(r"\d*([A-Za-z]*)", label)
    return match[1] if match else ""


def _is_site(name: str, residue: str, neighbours: set[str]) -> bool:
    """Whether this is a massless site. OM is one in water, but a true oxygen in an acid."""
    if not SITE.fullmatch(name):
        return False
    atoms = [other.upper() for other in neighbours if not SITE.fullmatch(other)]
    initials = {_letters(other)[:1] for other in atoms}
    if name.upper().startswith("O"):
        mixed = not residue and "H" in initials and bool({"OW", "OH2"} & set(atoms))
        salty = not residue and {"O", "H"} <= initials and not any(map(_CARBON.match, atoms))
        water = "O" in initials and set() < initials - {"O"} <= {"H", "D"}  # D: heavy, or a Drude particle
        return water or mixed or salty
    return not any(map(_CARBON.match, atoms))  # among carbons, COM may be one more


def _in_series(capitals: str, neighbours: set[str]) -> bool:
    """Whether a name is one of a lettered row such as FA, FB, ... FF, in which FE is no iron."""
    if not re.fullmatch("[HBCNOFPS][A-Z]", capitals):
        return False
    present = {_letters(other) for other in neighbours}
    row = list(takewhile(present.__contains__, (capitals[0] + letter for letter in ascii_uppercase)))
    return capitals in row and len(row) > 1 and any(name.capitalize() not in _MASSES for name in row)


def _from_name(name: str, residue: str, neighbours: set[str]) -> str | None:
    letters = _letters(name)
    capitals, symbol = letters.upper(), letters.capitalize()
    if capitals in _IONS and residue.upper() in ("", "ION", capitals):
        return _IONS[capitals]
    if _in_series(letters, neighbours) or letters == "Ho" and "Oh" in map(_letters, neighbours):
        return capitals[0]
    if _AMINO_ACID.fullmatch(residue) and capitals.startswith("M"):  # MN1 is a dummy mass, not manganese
        return None
    alone = _letters(residue).upper() in (capitals, "ION") and (len(neighbours) == 1 or residue == "ION")
    if symbol in _MASSES:
        if letters == symbol or alone or capitals in ("CL", "SI") or capitals[0] not in "HCNOSP":
            return symbol
        organic = len(neighbours) > 4 and any(_CARBON.match(other.upper()) for other in neighbours)
        if not (residue and organic or _AMINO_ACID.fullmatch(residue) or capitals == "HO"):
            return symbol if capitals in _LIKELY and not organic else None
    # Force fields add letters to the element: OW, HW1, CB, OXT. A longer word is just a word.
    if re.fullmatch(r"[HCNO][A-Z]?|[HO](W[A-Z]|XT)|S[DGH]|P[ABG]", capitals):
        return capitals[0]
    in_molecule = residue and len(neighbours) > 1
    return capitals[0] if in_molecule and re.fullmatch(r"[HCNO][A-Z]{2}|F[A-Z]", capitals) else None
