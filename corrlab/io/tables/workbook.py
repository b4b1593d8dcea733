"""The sheets of an .xlsx workbook as lines of text with tabs between the cells. openpyxl reads the file."""

import datetime
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from corrlab.io import text
from corrlab.model import checks

_ZIP, _OFFICE_97 = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LAST_ROW = 1_048_576
_BYTES_PER_ELEMENT, _BYTES_PER_BYTE, _BYTES_PER_CELL = 450, 4, 100  # the memory that parsing takes
_SMALLER = "Keep only the sheet and the columns that you need."
_RESAVE = "Open it in {}, and save it as .xlsx or CSV."


@dataclass
class Sheet:
    """lines: one for each row, blank or not. dated: the letters of the columns that hold dates or times."""

    name: str
    lines: list[str] = field(default_factory=list)
    dated: dict[str, None] = field(default_factory=dict)
    formulas: set[tuple[int, int]] = field(default_factory=set)
    remarks: list[str] = field(default_factory=list)
    fault: str = ""


def is_workbook(file: Path) -> bool:
    """Whether it is an .xlsx file. A spreadsheet of another kind is refused by name."""
    start, suffix = text.first_bytes(file), text.suffix(file)
    if not start.startswith((_ZIP, _OFFICE_97)):
        return False
    if text.is_packed(file):
        raise ValueError(
            "A spreadsheet or an archive cannot be read while it is compressed. Unpack it first."
        )
    if start.startswith(_OFFICE_97):
        if suffix in (".xlsx", ".xlsm"):
            raise ValueError(
                "It is a workbook with a password, or an old .xls workbook under a new name. Open it in "
                "Excel or LibreOffice, and save it as .xlsx or CSV, without a password."
            )
        with file.open("rb") as stream:
            if suffix != ".xls" and "Workbook".encode("utf-16-le") not in stream.read(2**20):
                return False
        raise ValueError("It is an old Excel workbook (.xls). " + _RESAVE.format("Excel or LibreOffice"))
    names: list[str] = []
    with suppress(zipfile.BadZipFile, NotImplementedError), zipfile.ZipFile(file) as archive:
        names = archive.namelist()
    if b"opendocument.spreadsheet" in start or suffix == ".ods":
        raise ValueError(
            "It is an OpenDocument spreadsheet (.ods). " + _RESAVE.format("LibreOffice or Excel")
        )
    if "xl/workbook.bin" in names:
        raise ValueError("It is a binary Excel workbook (.xlsb). " + _RESAVE.format("Excel or LibreOffice"))
    if suffix == ".numbers":
        raise ValueError("It is an Apple Numbers file. Open it in Numbers, and export it to Excel or CSV.")
    return any(name.startswith("xl/") for name in names) or not names and suffix in (".xlsx", ".xlsm")


def sheets(file: Path) -> list[Sheet]:
    """Every worksheet. A formula gives the value that was saved with it."""
    try:
        import openpyxl
    except ImportError:
        raise ValueError(
            "An .xlsx file needs the package openpyxl, which comes with corrlab's `formats` extra. Run "
            '`pip install openpyxl`, or `pip install ".[formats]"` in the folder of corrlab. '
            "Or save the sheet as CSV, which needs nothing more."
        ) from None
    warnings.filterwarnings(
        "ignore", module="openpyxl.(styles|reader|worksheet)"
    )  # of what it would not save
    with _guarded():
        size = _unpacked_size(file)
    found: dict[str, Sheet] = {}
    # openpyxl gives either the formulas or their values. Only the first pass can tell that one is missing.
    for values in (False, True):
        if values and not any(sheet.formulas for sheet in found.values()):
            break
        with _guarded(), file.open("rb") as stream:
            options = {"read_only": True, "data_only": values, "keep_links": False}
            with closing(openpyxl.load_workbook(stream, **options)) as book:
                spent = size
                for page in book.worksheets:
                    sheet = found.setdefault(page.title, Sheet(page.title))
                    if not values or sheet.formulas:
                        spent = _read(page, sheet, spent)
    return list(found.values())


class _TooLarge(ValueError):
    """The limit on memory, which must not pass for damage."""


def _require_room(size: float) -> None:
    try:
        checks.fits_in_memory("Unpacked, the workbook", size, _SMALLER)
    except ValueError as error:
        raise _TooLarge(error) from None


@contextmanager
def _guarded() -> Iterator[None]:
    try:
        yield
    except (_TooLarge, MemoryError, PermissionError):
        raise
    except Exception as error:  # openpyxl lets through whatever the zip and XML parsers raise
        raise ValueError(
            f"The workbook is damaged or cut short ({text.quoted(str(error))}). Copy it or save it again."
        ) from None


def _unpacked_size(file: Path) -> int:
    """The memory that parsing will take, found before openpyxl sees a file that may expand hugely."""
    with zipfile.ZipFile(file) as archive:
        size = _BYTES_PER_BYTE * sum(member.file_size for member in archive.infolist())
        _require_room(size)
        for member in archive.infolist():
            with archive.open(member) as part:
                while piece := part.read(2**20):
                    size += _BYTES_PER_ELEMENT * (piece.count(b"<") - piece.count(b"</"))
                    _require_room(size)
    return size


def _read(page: Any, sheet: Sheet, spent: int) -> int:
    """Fill the sheet, and return the memory spent with it. Empty cells take none in the file, but do here."""
    page.reset_dimensions()  # a sheet may claim a million rows, or only one
    rows: list[list[str]] = []
    results: list[Any] = []
    width = 0
    for i, row in enumerate(page.iter_rows()):
        if i >= _LAST_ROW:
            raise ValueError("more rows than a sheet can have")
        fields = [_text(cell, sheet) for cell in row]
        for j, cell in enumerate(row):
            if cell.data_type == "f":
                sheet.formulas.add((i, j))
            elif (i, j) in sheet.formulas:
                results.append(cell.value)
                if cell.value is None and cell.data_type == "n" and not sheet.fault:
                    sheet.fault = (
                        f"Cell {cell.coordinate} has a formula whose value was never saved. Open the "
                        "workbook in Excel or LibreOffice and save it, which stores the values."
                    )
        spent += len(row) * 10 + _BYTES_PER_BYTE * sum(map(len, fields))  # one string may fill many cells
        while fields and not fields[-1]:
            fields.pop()
        rows.append(fields)
        width = max(width, len(fields))
        if row:
            _require_room(spent)
    spent += _BYTES_PER_CELL * sum(width - sum(map(bool, fields)) for fields in rows if fields)
    _require_room(spent)
    sheet.lines = [
        "\t".join(fields + [""] * (width - len(fields))) + "\n" if fields else "\n" for fields in rows
    ]
    if len(results) > 1 and all(result == 0 for result in results):
        sheet.remarks.append(
            "Every formula has the value 0, as when a program has written the workbook. If that is wrong, "
            "open it in Excel or LibreOffice, recalculate it and save it."
        )
    return spent


def _text(cell: Any, sheet: Sheet) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        sheet.dated[cell.column_letter] = None
        return str(value).removesuffix(" 00:00:00")
    words = " ".join(str(value).split())
    return '"' + words.replace('"', '""') + '"' if '"' in words else words
