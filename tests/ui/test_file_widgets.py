from pathlib import Path

import pytest

import corrlab as cl
from corrlab import ui
from corrlab.ui.picker import UPLOAD_LIMIT


def ask(widget, message, piece=None):
    """Deliver a message as the browser would, and return the reply."""
    replies = []
    widget.send = lambda content, buffers=None: replies.append(content | {"buffers": buffers})
    widget._handle_custom_msg(message, [] if piece is None else [memoryview(piece)])
    return replies[-1] if replies else None


def upload(picker, name, content):
    for offset in range(0, len(content) or 1, 4):
        message = {"id": name, "name": name, "size": len(content), "offset": offset}
        assert "error" not in ask(picker, message, content[offset : offset + 4])
    return Path(picker.value)


def test_uploads_keep_their_content_and_replace_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("run.xyz").write_text("mine")
    picker = ui.pick_file()
    assert (picker.value, picker.nearby) == ("", [("run.xyz", "run.xyz")])
    first, second = (upload(picker, "run.xyz", content) for content in (b"0123456789", b""))
    assert (first.read_bytes(), second.read_bytes()) == (b"0123456789", b"")
    assert upload(picker, "../a\\b:c.xyz", b"1").relative_to(first.parents[1]).parts[1:] == ("b_c.xyz",)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("run.xyz", "mine")]


def test_an_upload_that_is_too_large_or_broken_leaves_the_choice_alone():
    picker, message = ui.pick_file("start.gro"), {"id": 1, "name": "a", "size": 9, "offset": 0}
    assert "50 MB" in ask(picker, message | {"size": UPLOAD_LIMIT + 1}, b"12")["error"]
    assert ask(picker, message, b"12")["received"] == 2
    assert "lost" in ask(picker, message | {"offset": 5}, b"6789")["error"]
    assert picker.value == "start.gro"


def test_the_form_asks_for_a_box_and_forgets_it_for_the_next_file():
    form = ui.pick_trajectory(cl.datasets.sample_file())
    menu, changes = form.species("centre", "Na"), []
    menu.observe(changes.append, "value")
    form.frames.value = "::10"
    assert (len(form.trajectory), form.trajectory.dt, menu.value) == (12, 10, "Na") and changes

    upload(form.file, "a&b.xyz", b"3\n\n<b>A 0 0 0\nHW1 1 1 1\nHW2 2 2 2\n3\n")
    assert "a&amp;b.xyz. It has no periodic box" in form.status.value
    with pytest.raises(ValueError, match="No trajectory is open"):
        _ = form.half_box
    form.box.value = "10"
    assert "1 &lt;b&gt;A, 2 H" in form.status.value and "cut short" in form.status.value
    assert [text for text, _ in menu.options] == ["all atoms", "<b>A", "H", "HW1", "HW2"]
    assert (form.half_box, form.trajectory.select(menu.value).n) == (5, 3)

    form.file.value = str(cl.datasets.sample_file())
    assert (form.box.value, form.half_box) == ("", pytest.approx(9.654, abs=1e-3))


def test_a_download_is_made_at_the_click_and_its_errors_reach_the_page():
    table = {"r": [0.5], "=g": [2]}
    button = ui.download(lambda: table, lambda: "O/H.csv", formats=True)
    table["r"] = [1.5]
    reply = ask(button, {"request": 7, "format": "CSV with decimal commas"})
    assert reply == {"request": 7, "name": "H.csv", "buffers": [b"r;'=g\n1,5;2\n"]}
    assert button.file("xvg")[0] == "H.xvg"
    table["r"] = []
    assert "one length" in ask(button, {"request": 8})["error"]
