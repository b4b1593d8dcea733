"""Which column is which in the Atoms section of a LAMMPS data file."""

import re
from typing import NamedTuple

from corrlab.io.text import quoted


class Layout(NamedTuple):
    """The columns of the type, of x and of the molecule, and how many there are before any image flags."""

    type: int
    x: int
    molecule: int | None
    width: int


def _layouts(styles: dict[str, str]) -> list[tuple[str, Layout]]:
    found = []
    for names, text in styles.items():
        columns = text.split()
        molecule = columns.index("mol") if "mol" in columns else None
        layout = Layout(columns.index("type"), columns.index("x"), molecule, len(columns))
        found += [(name, layout) for name in names.split()]
    return found


# From the manual's page on read_data. A dot is a column that is not needed.
_COMMON = _layouts(
    {
        "atomic": "id type x y z",
        "molecular bond angle": "id mol type x y z",
        "charge": "id type . x y z",
        "full": "id mol type . x y z",
        "sphere": "id type . . x y z",
    }
)
_RARE = _layouts(
    {
        "apip": "id type x y z",
        "dpd mdpd": "id type . x y z",
        "amoeba": "id mol type . x y z",
        "body edpd ellipsoid peri rheo granular": "id type . . x y z",
        "bpm/sphere line tri": "id mol type . . x y z",
        "electron meso sph rheo/thermal": "id type . . . x y z",
        "template": "id type mol . . x y z",
        "dipole": "id type . x y z . . .",
        "spin": "id type x y z . . . .",
        "wavepacket": "id type . . . . . . x y z",
        "mesont": "id mol type . . . . . . x y z",
        "smd": "id type mol . . . . . . . x y z",
        "dielectric": "id type . x y z . . . . . . . .",
    }
) + _layouts({"dielectric": "id mol type . x y z . . . . . . . .", "smd": "id type mol . . . . x y z"})
_OPEN_ENDED = ("hybrid", "tdpd")


def layout_of(rows: list[list[str]], comment: str, title: str, types: set[str], molecular: bool) -> Layout:
    """From the comment after "Atoms" or in the title, and failing that from what the columns hold.

    types: what the type column may hold. molecular: whether the file has bonds.
    """
    width = len(rows[0])
    in_title = re.search(r"atom_style\s+([\w/]+)", title)
    stated = (comment.split() or [in_title[1] if in_title else ""])[0].removesuffix("/kk")
    if stated in _OPEN_ENDED and width >= 5:  # write_data ends each line with image flags
        return Layout(1, 2, None, width - 3 * ("write_data" in title and width >= 8))

    def fitting(styles: list[tuple[str, Layout]]) -> dict[Layout, str]:
        return {layout: name for name, layout in reversed(styles) if _fits(layout, rows, types)}

    if named := [(name, layout) for name, layout in _COMMON + _RARE if name == stated]:
        if found := fitting(named):
            return next(iter(found))
        raise ValueError(
            f"Its atoms do not fit the atom style {stated} that it states, with the types that it declares. "
            f"The first reads {quoted(' '.join(rows[0]))}."
        )
    found = fitting(_COMMON) or fitting(_RARE)
    if molecular:
        found = {layout: name for layout, name in found.items() if layout.molecule} or found
    # A file that declares three types is likely to use all three.
    used = {layout: len({row[layout.type] for row in rows}) for layout in found}
    found = {layout: name for layout, name in found.items() if used[layout] == max(used.values())}
    hybrid = Layout(1, 2, None, width)
    if _fits(hybrid, rows, types) and all(_outdoes(hybrid, layout, rows) for layout in found):
        found[hybrid] = "hybrid"
    readings = {(layout.x, tuple(row[layout.type] for row in rows)) for layout in found}
    if len(readings) == 1 and "hybrid" not in found.values():
        return list(found)[-1]
    choice = " or ".join(sorted(found.values()))
    raise ValueError(
        f"It is a LAMMPS data file that does not state its atom style, and its {width} columns fit "
        + (
            f'{choice}. State the style that its input script gives, as in "Atoms # {choice.split()[-1]}".'
            if found
            else "none."
        )
    )


def _outdoes(hybrid: Layout, layout: Layout, rows: list[list[str]]) -> bool:
    """A hybrid style has x, y and z straight after the type, and then any columns, so it fits most files.

    Positions take more different values than charges, radii and flags do. Yet so may charges, beside the z
    of a flat system: where they alone are in question, that z must look like the number of a molecule.
    """
    variety = [sum(len({row[one.x + i] for row in rows}) for i in range(3)) for one in (hybrid, layout)]
    numbered = all(row[layout.x + 2].isdecimal() and int(row[layout.x + 2]) for row in rows)
    whole = all(row[hybrid.x].isdecimal() for row in rows)
    return variety[0] > variety[1] and not whole and (layout.x > 3 or numbered)


def _fits(layout: Layout, rows: list[list[str]], types: set[str]) -> bool:
    if len(rows[0]) not in (layout.width, layout.width + 3):
        return False
    whole = [*range(layout.width, len(rows[0])), *([layout.molecule] if layout.molecule else [])]
    return all(
        row[layout.type] in types and all(row[i].lstrip("+-").isdecimal() for i in whole) for row in rows
    )
