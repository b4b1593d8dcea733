import time
from itertools import count

from corrlab.model import progress


def test_pieces_cover_the_job_and_report_to_a_listener():
    heard = []
    with progress.reporting_to(lambda label, fraction: heard.append((label, fraction))):
        assert list(progress.pieces(10, 4, "Job")) == [(0, 4), (4, 8), (8, 10)]
    assert heard == [("Job", 0.4), ("Job", 0.8), ("Job", 1.0)]


def test_a_long_job_shows_a_bar(monkeypatch, capsys):
    clock = count(time.time(), 2.0)
    monkeypatch.setattr("tqdm.std.time", lambda: next(clock))
    list(progress.pieces(4, 1, "Sampling"))
    assert "Sampling:  50%" in "".join(capsys.readouterr())
