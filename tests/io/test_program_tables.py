"""The tables of LAMMPS, DL_POLY, Gudrun and PDFgetX. Every file here is invented."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import corrlab as cl
from corrlab import ui

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(tmp_path):
    def read(content, name="table", **options):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return cl.read_table(tmp_path / name, **options)

    return read


OPENING = "LAMMPS (1 Jan 2025)\nunits lj\n  1 by 1 by 1 MPI processor grid\n  2 atoms\n"
MEMORY = "Per MPI rank memory allocation (min/avg/max) = 3.1 | 3.1 | 3.1 Mbytes\n"
CLOSING = (
    "Loop time of 0.5 on 1 procs for 20 steps with 2 atoms\n\nMinimization stats:\n"
    "  Energy initial, next-to-last, final =\n     -4.1  -4.2  -4.2\nPair | 0.1 | 0.1 | 0.1 | 0.0 | 80.0\n"
    "Nlocal: 2 ave 2 max 2 min\nHistogram: 1 0 0 0 0 0 0 0 0 0\n"
)
RUN = "run 20\n   Step Temp PotEng\n   0 1.5 -4.1\n  10 1.4 -4.0\n  20 1.3 -3.9\n"
ROWS = [[0, 1.5, -4.1], [10, 1.4, -4.0], [20, 1.3, -3.9]]


@pytest.mark.parametrize(
    "run",
    [
        RUN,
        "Memory usage per processor = 2 Mbytes\nStep Temp PotEng \n 0 1.5 -4.1 \n10 1.4 -4 \n20 1.3 -3.9 \n",
        RUN.replace(
            "  10", "WARNING: Bond extent > half of 1 box (domain.cpp:9)\nStep done\n3 atoms added\n  10"
        ),
        RUN.replace("  10", "SHAKE stats (type/ave/delta) on step 10\n  1 0.97 1e-06\n  2 109.5 0.001\n  10"),
        RUN.replace("  20", "SHAKE stats (type/ave/delta/count) on step 15\n  1 0.97 1e-06 400\n  20"),
        RUN.replace("  20", "SHAKE stats (type/ave/delta/count) on step 20\nBond:  1  0.97  0  400\n  20"),
        MEMORY + "---\nkeywords: ['Step', 'Temp', 'PotEng', ]\ndata:\n  - [0, 1.5, -4.1, ]\nWARNING: no\n"
        "  - [10, 1.4, -4, ]\n  - [20, 1.3, -3.9, ]\n...\n",
    ],
)
def test_one_run_logged_in_many_ways(read, run):
    table = read(OPENING + run + CLOSING)
    assert (table.names, table.columns.tolist()) == (("Step", "Temp", "PotEng"), ROWS)
    assert table.label == "run, steps 0–20"


def test_each_run_is_a_block(read):
    minimise = "minimize 0 0 9 9\n" + MEMORY + "Step E_pair c_msd[4]\n0 -1 0\n7 -2 -nan\n"
    renamed = "run 5\n" + MEMORY + "   t   heat\n 0.5 2\n 0.25 3\n"
    log = OPENING + minimise + CLOSING + RUN + CLOSING + renamed + CLOSING
    with pytest.warns(UserWarning, match="3 tables.*0 is 'minimize, steps 0–7'"):
        last = read(log)
    assert (last.names, last.x.tolist()) == (("t", "heat"), [0.5, 0.25])
    assert last.labels == ("minimize, steps 0–7", "run, steps 0–20", "run")
    assert read(log, block=0).names == ("Step", "E_pair", "c_msd[4]")
    assert read(log, block="run, steps 0-20").columns.tolist() == ROWS


def test_shake_statistics_as_wide_as_a_run_without_steps(read):
    rows = ["     300      1.5      0.5 \n", "     301      1.5      0.5 \n"]
    shake = "SHAKE stats (type/ave/delta) on step 10\n  1 0.97 1e-06\n"
    assert read(MEMORY + "Temp Press Time\n" + shake.join(rows) + CLOSING).x.tolist() == [300, 301]


@pytest.mark.parametrize("end", ["", "  30 1.2", "  30 1.2 -3", "ERROR: Lost atoms: original 2 current 1\n"])
def test_an_unfinished_run_keeps_its_whole_rows(read, end):
    log = OPENING + RUN + CLOSING + RUN + end
    with pytest.warns(UserWarning) as caught:
        assert read(log, block=1).columns.tolist() == ROWS
    assert "did not finish" in str(caught[0].message)
    assert ("Lost atoms" in str(caught[0].message)) == ("ERROR" in end)
    assert read(log, block=0).columns.tolist() == ROWS


def test_the_multi_style(read):
    records = [
        f"------------ Step {step:14} ----- CPU = {step / 100:12} (sec) -------------\n"
        f"TotEng   = {-step - 1:14.4f} KinEng   = {2:14.4f} Temp     = {3:14.4f} \nPress    = {4:14.4f}\n"
        for step in (0, 50, 100)
    ]
    table = read(OPENING + MEMORY + "".join(records) + CLOSING)
    assert table.names == ("Step", "TotEng", "KinEng", "Temp", "Press", "CPU")
    assert table.columns[1].tolist() == [50, -51, 2, 3, 4, 0.5]
    with pytest.warns(UserWarning, match="did not finish|left out"):
        assert read(OPENING + MEMORY + "".join(records)[:-9]).x.tolist() == [0, 50]


def test_a_log_without_a_run_says_why(read):
    with pytest.raises(ValueError, match="LAMMPS log, but no run.*Unknown command"):
        read(OPENING + "ERROR: Unknown command: rn 20\n")


@given(st.lists(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=4), min_size=1, max_size=3))
def test_any_runs_read_back(tmp_path_factory, runs):
    path = tmp_path_factory.mktemp("log") / "log.lammps"
    rows = ["".join(f"{10 * i:8} {value!r}\n" for i, value in enumerate(run)) for run in runs]
    path.write_text(OPENING + "".join(MEMORY + "Step v_x\n" + run + CLOSING for run in rows))
    assert [cl.read_table(path, block=i).y.tolist() for i in range(len(runs))] == runs


RDFDAT = "my salt\n 2 3\nNa Na\n 0.5 0.0 0.0\n 1.5 0.5 1.0\n 2.5 1.0 4.0\nNa Cl\n 0.5 0.0 0.0\n 1.5 3.5 1.0\n 2.5 1.0 4.0\n"  # noqa: E501


@pytest.mark.parametrize("name", ["RDFDAT", "salt.txt"])
@pytest.mark.parametrize("title", ["my salt", "", "NaCl 1100 2", "1100"])
def test_rdfdat_has_a_table_for_each_pair(read, name, title):
    content = RDFDAT.replace("my salt", title)
    with pytest.warns(UserWarning, match="2 tables.*0 is 'Na–Na', 1 is 'Na–Cl'"):
        assert read(content, name).labels == ("Na–Na", "Na–Cl")
    for block in (1, "Na–Cl", "Na-Cl", "Cl Na", "na-cl", ("Na", "Cl")):
        table = read(content, name, block=block)
        assert (table.label, table.names[:2], table.y[1]) == ("Na–Cl", ("r", "g(r)"), 3.5)
    with pytest.raises(ValueError, match="labelled 'Cl-Cl'.*0 is 'Na–Na'"):
        read(content, name, block="Cl-Cl")


def test_zdndat_and_a_cut_rdfdat(read):
    content = "slab\n 2 2\nH_\n -1.0E+00 0.0E+00\n 1.0E+00 2.0E-02\nOW\n -1.0E+00 0.0E+00\n 1.0E+00 1.0E-02\n"
    table = read(content, "ZDNDAT", block="H_")
    assert (table.names, table.y.tolist()) == (("z", "ρ(z)"), [0, 0.02])
    with pytest.warns(UserWarning, match="Na–Cl is cut short: 2 rows of 3"):
        read(RDFDAT[:-6], block=1)
    assert read("Argon\n2\nr g\n1 2\n2 3\n").names == ("r", "g")


def test_the_picker_offers_the_tables_by_label(tmp_path):
    (tmp_path / "RDFDAT").write_text(RDFDAT)
    picker = ui.pick_file()
    menu = picker.blocks()
    picker.value = str(tmp_path / "RDFDAT")
    assert (menu.options, menu.value) == ((("0: Na–Na", 0), ("1: Na–Cl", 1)), 1)
    menu.label = "0: Na–Na"
    assert cl.read_table(picker.value, block=menu.value).label == "Na–Na"
    picker.value = str(cl.datasets.sample_file("table"))
    assert (menu.options, menu.value) == ((("the only table", 0),), 0)


@pytest.mark.parametrize(
    ("above", "width", "names"),
    [
        ("# my sample\n#  0.1000000E+00  0.7000000E+00  0.9000000E+00\n", 3, None),
        ("# my sample\n", 2, None),
        ("# Liquid argon\n", 2, None),
        ("# Argon, 85 K\n", 2, None),
        ("# Water at 298K\n", 3, None),
        ("# g(r) of argon\n", 3, None),
        ("# T = 85\n", 3, None),
        ("# Q vs S(Q)\n", 3, None),
        ("# Energy minimisation\n", 2, None),
        ("# Sample:\targon\n", 2, None),
        ("# Columns: r g\n", 3, None),
        ("# Columns: r g\n", 2, ("r", "g")),
        ("sample temp press\n", 3, ("sample", "temp", "press")),
        ("# 28-FEB-2001 16:15:03\n", 2, None),
        ("# SiO2 glass NIMROD\n", 3, None),
        ("Radial distribution function\n", 3, None),
        ("#S 1\n#L r(A)  G(A^-2)\n", 2, ("r(A)", "G(A^-2)")),
        ("[DEFAULT]\nq = 0.1\n1 28 58.7\n#### start data\n#S 1\n#L r G(r) dr\n", 3, ("r", "G(r)", "dr")),
        ("#S 1\n#L Two Theta  Counts\n#C a comment\n", 2, ("Two Theta", "Counts")),
        ("#S 1\n#L r(A)  G(A^-2)\n", 3, None),
        ("#L energy\n", 2, ("L", "energy")),
        ("# distance energy\n", 2, ("distance", "energy")),
        ("# r data fit\n", 3, ("r", "data", "fit")),
        ("# r OO OH\n# --- --- ---\n", 3, ("r", "OO", "OH")),
        ("# alpha beta\n", 2, ("alpha", "beta")),
        ("# OO OH HH\n", 3, ("OO", "OH", "HH")),
        ("# r In Sb\n", 3, ("r", "In", "Sb")),
        ("# Temp. Press.\n", 2, ("Temp.", "Press.")),
        ("# sample value\n", 2, ("sample", "value")),
        ("# E.kin E.pot\n", 2, ("E.kin", "E.pot")),
        ("# r: g:\n", 2, ("r:", "g:")),
        ("# Distance probability\n", 2, ("Distance", "probability")),
        ("# argon.xtc argon.gro\n", 2, None),
        ("#  Zeit   Druck\n", 2, ("Zeit", "Druck")),
    ],
)
def test_headings_are_never_numbers_or_the_words_of_a_comment(read, above, width, names):
    table = read(above + "".join(f"{x} " * width + "\n" for x in (0.5, 1.5)))
    assert table.names == (names or tuple(f"column {j + 1}" for j in range(width)))
    assert table.x.tolist() == [0.5, 1.5]


@pytest.mark.parametrize("suffix", ["mint01", "mdcs01", "mgor01", "mdor01"])
def test_gudrun_has_no_headings(read, suffix):
    assert read("# x.raw\n# H2O   1mm   can\n 0.1 0.2 0.3\n", f"x.{suffix}").names[0] == "column 1"


def test_each_scan_of_spec_is_a_block(read):
    scans = "#S 1 up\n#L a  b\n1 2\n2 3\n#S 2 on\n#L a  c\n3 4\n4 5\n"
    table = read(scans, block="scan 2 on")
    assert (table.names, table.x.tolist()) == (("a", "c"), [3, 4])


def fix(count, headings, head, rows):
    body = "".join(f"{i} {row}\n" for i, row in enumerate(rows, 1))
    return f"# Data for fix mine\n# Timestep Number-of-{count}\n# {headings}\n{head}\n{body}"


@pytest.mark.parametrize(
    ("content", "message", "y"),
    [
        (
            fix("time-windows", "Index TimeDelta Ncount v_a*v_a", "100 3", ["0 101 8", "1 100 4", "2 99 2"]),
            r"Ncount.*correlation, v_a\*v_a, is the third column: .columns\[:, 2\]",
            [101, 100, 99],
        ),
        ("# my own title\n100 3\n1 0 101 8\n2 1 100 4\n3 2 99 2\n", "counts the samples", [101, 100, 99]),
        (
            fix("chunks", "Chunk Coord1 Ncount vx", "9 2 7.5", ["1 3 0", "2 4.5 1"]),
            "vx, is the third",
            [3, 4.5],
        ),
        (fix("chunks", "Chunk Coord1 Coord2 Ncount vx", "9 1 3", ["1 2 3 4"]), "vx, is the fourth", [2]),
        (fix("chunks", "Chunk Ncount vx", "9 2 6", ["3 0.5", "3 1"]), ".x, is Ncount", [0.5, 1]),
    ],
)
def test_a_count_does_not_pass_for_the_quantity(read, content, message, y):
    with pytest.warns(UserWarning, match=message):
        assert read(content).y.tolist() == y


def test_the_other_fixes_need_no_warning(read):
    histogram = fix("bins", "Bin Coord Count Count/Total", "100 2 8 0 0.1 1.9", ["0.5 6 0.75", "1.5 2 0.25"])
    assert read(histogram).columns.tolist() == [[0.5, 6, 0.75], [1.5, 2, 0.25]]
    vector = read(fix("rows", "Row c_a", "100 2", ["0.5", "0.25"]))
    assert (vector.names, vector.columns.tolist()) == (("Row", "c_a"), [[1, 0.5], [2, 0.25]])
    long = "# Time-correlated data for fix f\n# Time c_a*c_a\n# Timestep: 0\n0 9\n# Timestep: 50\n0 8\n1 4\n"
    table = read(long, block="step 50")
    assert (table.names, table.labels) == (("Time", "c_a*c_a"), ("step 0", "step 50"))
    assert np.array_equal(table.y, [8, 4])


CELL = " 12.0 0.0 0.0\n 0.0 12.0 0.0\n 0.0 0.0 12.0\n"
POSITIONS = {
    "LAMMPS data": "two\n\n2 atoms\n1 atom types\n\n0 12 xlo xhi\n0 12 ylo yhi\n0 12 zlo zhi\n\n"
    "Masses\n\n1 39.948\n\nAtoms # atomic\n\n1 1 1.0 1.0 1.0\n2 1 5.0 1.0 1.0\n\n"
    "Velocities\n\n1 0.1 0.2 0.3\n2 -0.1 -0.2 -0.3\n",
    "Tinker": "2 two\n 12.0 12.0 12.0 90.0 90.0 90.0\n 1 Ar 1.0 1.0 1.0 1 2\n 2 Ar 5.0 1.0 1.0 1 1\n",
    "HISTORY": f"two\n 0 1 2 1 10\ntimestep 10 2 0 1 0.002 0.02\n{CELL}"
    "Ar 1 39.948 0.0\n 1.0 1.0 1.0\nAr 2 39.948 0.0\n 5.0 1.0 1.0\n",
    "CONFIG": f"two\n 0 1 2\n{CELL}Ar 1\n 1.0 1.0 1.0\nAr 2\n 5.0 1.0 1.0\n",
    "XDATCAR": f"two\n 1\n{CELL} Ar\n 2\nDirect configuration= 1\n 0.10 0.10 0.10\n 0.41 0.10 0.10\n",
    "cnf": "2\n 6.0\n 0.5 0.5 0.5\n 1.7 0.5 0.5\n",
    "XYZ": "2\ncell: 9 9 9\nAr 0.5 0.5 0.5\nAr 1.7 0.5 0.5\n",
    "LAMMPS dump": "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n0 9\n0 9\n0 9\n"
    "ITEM: ATOMS id type x y z\n1 1 1 1 1\n2 1 5 1 1\n",
    "GRO": "two\n2\n    1AR      AR    1   0.100   0.100   0.100\n"
    "    2AR      AR    2   0.500   0.100   0.100\n 1.2 1.2 1.2\n",
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", POSITIONS)
def test_positions_are_sent_to_a_function_that_opens_them(read, tmp_path, kind):
    with pytest.raises(ValueError, match=f"{kind}.*Open it with read_trajectory.$"):
        read(POSITIONS[kind])
    assert cl.read_trajectory(tmp_path / "table").n == 2


@pytest.mark.parametrize("top", ["3\n0.0213\n", "3\n# lag a b c\n", "PSF of the lens\n"])
def test_a_table_may_open_with_its_number_of_rows(read, top):
    rows = "".join(f"{x} 1.5 2.5" + " 3.5" * ("lag" in top) + "\n" for x in ("1", "2", "3"))
    assert read(top + (rows if "lag" in top else rows.replace(" 1.5", ".0 1.5"))).x.tolist() == [1, 2, 3]
