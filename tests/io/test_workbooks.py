import datetime
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest

import corrlab as cl

pytestmark = pytest.mark.filterwarnings("error")

SHEET = "xl/worksheets/sheet1.xml"
CURVE = [["r / Å", "g(r)"], [0.5, 0], [1, 2.25], [1.5, -0.001]]


@pytest.fixture
def save(tmp_path):
    def save(edit=None, **sheets):
        book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(path)
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, part in parts.items():
                archive.writestr(name, edit(part) if edit and name == SHEET else part)
        return path

    return save


@pytest.mark.parametrize(
    "rows",
    [
        CURVE,
        [["Argon, 85 K; second run"], [], *CURVE[:2], [], *CURVE[2:], [], ["Measured by me"]],
        [[None, None, *row] for row in CURVE],
        [[2024], ["T / K", 85, "P / bar", 1], [], CURVE[0], ["Å", "a.u."], *CURVE[1:]],
        [[*row, note] for row, note in zip(CURVE, ["note", 'a "b"', None, "two\nlines\t!"], strict=True)],
        [CURVE[0], *([str(cell) for cell in row] for row in CURVE[1:])],
    ],
)
def test_one_sheet_laid_out_in_many_ways(save, rows):
    table = cl.read_table(save(argon=rows, empty=[], notes=[["Only words"]]))
    assert (table.label, table.names, table.columns.tolist()) == ("argon", tuple(CURVE[0]), CURVE[1:])


def test_sheets_are_blocks_and_a_bad_one_spoils_no_other(save):
    path = save(bad=[[1, 2], [2, "two"], [3, 4]], cold=CURVE, hot=[["r", "g"], [1, None], [2, 3]])
    with pytest.warns(UserWarning, match="1 is 'cold', 2 is 'hot'"):
        assert np.array_equal(cl.read_table(path).y, [np.nan, 3], equal_nan=True)
    assert cl.read_table(path, block="cold").columns.tolist() == CURVE[1:]
    with pytest.raises(ValueError, match="sheet 'bad'.*Line 2.*two"):
        cl.read_table(path, block=0)


def test_a_formula_gives_its_saved_value_or_says_that_there_is_none(save):
    rows = [["r", "g", "error"], [1, "=A2*2", 0.1], [2, "=A3*2", 0.1]]

    def cached(*values):
        def edit(xml):
            xml = xml.replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            for value in values:
                xml = xml.replace(b"<v />", b"<v>%d</v>" % value, 1)
            return xml

        return edit

    assert cl.read_table(save(cached(2, 4), s=rows)).y.tolist() == [2, 4]
    with pytest.warns(UserWarning, match="Every formula has the value 0"):
        cl.read_table(save(cached(0, 0), s=rows))
    with pytest.raises(ValueError, match="B2 has a formula whose value was never saved"):
        cl.read_table(save(s=rows))


def test_dates_never_become_numbers(save):
    days = [datetime.datetime(2025, 5, day) for day in (1, 2, 3)]
    with pytest.warns(UserWarning, match="dates or times in column A"):
        table = cl.read_table(save(s=[["day", "T", "P"], *([day, 1, 2] for day in days)]))
    assert table.names == ("T", "P")
    with pytest.raises(ValueError, match="2025-05-01"):
        cl.read_table(save(s=[[1, 2], [2, days[0]], [3, 4]]))
    with pytest.raises(ValueError, match="elapsed time"):
        cl.read_table(save(s=[[day, 1.5] for day in days]))


@pytest.mark.parametrize("filling", [b" " * 30_000_000, b"<row/>" * 300_000], ids=["blanks", "rows"])
def test_a_small_file_that_expands_hugely_is_refused(save, monkeypatch, filling):
    monkeypatch.setenv("CORRLAB_MEMORY_GB", "0.1")
    path = save(lambda xml: xml.replace(b"</sheetData>", filling + b"</sheetData>"), s=CURVE)
    assert path.stat().st_size < 50_000
    with pytest.raises(ValueError, match="Unpacked, the workbook would need"):
        cl.read_table(path)


def test_a_far_cell_does_not_fill_the_memory(save):
    far = b'<row r="9000"><c r="XFD9000"><v>1</v></c></row></sheetData>'
    with pytest.raises(ValueError, match="would need"):
        cl.read_table(save(lambda xml: xml.replace(b"</sheetData>", far), s=[[1, 2]] * 1000))


def test_a_cut_workbook(save):
    path = save(s=CURVE)
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(ValueError, match="damaged or cut short"):
        cl.read_table(path)


@pytest.mark.parametrize("read", [cl.read_table, cl.read_trajectory])
def test_other_spreadsheets_are_named(tmp_path, read):
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600))
    with zipfile.ZipFile(tmp_path / "open.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    for name in ("old.xls", "open.ods"):
        with pytest.raises(ValueError, match=rf"\({name[-4:]}\).*save it as .xlsx or CSV"):
            read(tmp_path / name)


def test_openpyxl_is_needed_only_for_a_workbook(save, monkeypatch):
    path = save(s=CURVE)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ValueError, match="openpyxl.*`formats` extra"):
        cl.read_table(path)
    program = "import sys, corrlab.io.table; sys.exit('openpyxl' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_tracks_in_a_workbook(save):
    rows = [["Colloids"], [None, "frame", "particle", "x", "y"], [0, 0, 0, 2, 1], [1, 1, 0, 2, 1.5]]
    with pytest.warns(UserWarning, match="boundaries are open"):
        tracks = cl.read_trajectory(save(curve=CURVE, tracks=rows), box=10)
    assert tracks.positions.tolist() == [[[2, 1]], [[2, 1.5]]]
