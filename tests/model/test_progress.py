import sys
import time
from itertools import count

import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

from corrlab.model import progress


def test_pieces_cover_the_job_and_report_to_a_listener():
    heard = []
    with progress.reporting_to(lambda label, fraction: heard.append((label, fraction))):
        assert list(progress.pieces(10, 4, "Job")) == [(0, 4), (4, 8), (8, 10)]
    assert heard == [("Job", 0.4), ("Job", 0.8), ("Job", 1.0)]


@pytest.fixture
def slow(monkeypatch):
    clock = count(time.time(), 2.0)
    monkeypatch.setattr("tqdm.std.time", lambda: next(clock))


@pytest.mark.parametrize("fault", [None, ValueError, KeyboardInterrupt])
def test_a_terminal_shows_a_bar_and_is_left_blank(slow, monkeypatch, capsys, fault):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    try:
        for start, _ in progress.pieces(4, 1, "Sampling"):
            if fault and start == 3:
                raise fault
    except (ValueError, KeyboardInterrupt):
        written = capsys.readouterr().err  # the traceback is still alive, as when Python prints it
    else:
        written = capsys.readouterr().err
    line = ""
    for stroke in written.split("\r"):
        line = stroke + line[len(stroke) :]
    assert "Sampling:  50%" in written and "\n" not in written and not line.strip()


def test_a_log_file_gets_no_bar(slow, capsys):
    list(progress.pieces(4, 1, "Sampling"))
    assert capsys.readouterr() == ("", "")


SLOW = """
import itertools, time, tqdm.std
from corrlab.model.progress import pieces
clock = itertools.count(time.time(), 2.0)
tqdm.std.time = lambda: next(clock)
"""
JOBS = """
print("before")
for _ in pieces(3, 1, "Cooling"):
    list(pieces(4, 1, "Sampling"))
for start, _ in pieces(4, 1, "Counting"):
    if start == 3:
        raise KeyboardInterrupt
"""


def test_a_notebook_keeps_nothing_of_its_bars():
    notebook = new_notebook(cells=[new_code_cell(source) for source in (SLOW, JOBS, JOBS)])
    client, heard = NotebookClient(notebook, allow_errors=True), []
    with client.setup_kernel():
        for index in (0, 1):
            client.execute_cell(notebook.cells[index], index)
        client.kc.allow_stdin = True  # as JupyterLab says
        process = client.process_message
        client.process_message = lambda message, *more: heard.append(str(message)) or process(message, *more)
        client.execute_cell(notebook.cells[2], 2)
    unwatched, watched = (cell.outputs for cell in notebook.cells[1:])
    assert [output.output_type for output in unwatched] == ["stream", "error"]
    assert any("Cooling:  33%" in message and "Sampling:  50%" in message for message in heard)
    assert [output.output_type for output in watched] == ["stream", "display_data", "error"]
    assert watched[0].text == unwatched[0].text == "before\n" and watched[1].data == {"text/plain": ""}
