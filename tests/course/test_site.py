"""`corrlab site`, with small lessons. tests/browser/test_site_in_browser.py drives the pages."""

import base64
import gzip
import json
import re
import shutil
from pathlib import Path
from urllib.parse import unquote

import nbformat
import pytest
from bs4 import BeautifulSoup
from course.test_handout import KEY, SETUP, STUB, code, save
from nbformat.v4 import new_markdown_cell, new_output

from corrlab.cli import main
from corrlab.commands import pages
from corrlab.course import workbook
from corrlab.course.site.binder import Binder
from corrlab.course.site.folder import LIST, install

STEP = 'ui.ask_formula("step", "y", "41 x^7", symbols={"x": "a length"})'
DOT = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def readable(site):
    """All the text of a site, with its assets unpacked."""
    files = contents(site)
    packed = [re.search(rb', "(.*)"', text)[1] for name, text in files.items() if "/assets/" in name]
    return b"".join([*files.values(), *(gzip.decompress(base64.b64decode(text)) for text in packed)])


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    """An adapted lesson with an awkward name, its site, and the site of its handout."""
    folder = tmp_path_factory.mktemp("course")
    (folder / "dot.png").write_bytes(base64.b64decode(DOT))
    stub = code(STUB, "exercise-stub")
    stub.outputs = [new_output("stream", text="private output")]
    pictures = new_markdown_cell("![a](dot.png) ![b](attachment:b.png) [absent](02-other.ipynb)")
    pictures.attachments = {"b.png": {"image/png": DOT}}
    private = new_markdown_cell("A private remark", metadata={"tags": ["instructor-only"]})
    cells = pictures, private, code(SETUP), code(KEY, "exercise-key"), stub, code(STEP, "your-step:it")
    lesson = save(folder / "week 1 & ½.ipynb", *cells)
    assert main(["site", str(folder / "site"), str(lesson), "--repository", "some/one", "--ref", "v1"]) == 0
    assert main(["handout", str(folder / "handout"), str(lesson)]) == 0
    assert main(["site", str(folder / "public"), str(folder / "handout")]) == 0
    return folder


def test_a_site_has_a_way_to_the_solution_and_that_of_a_handout_has_none(course):
    whole, public = readable(course / "site"), readable(course / "public")
    for secret in (b"secret_square", b"41 x^7"):
        assert secret in whole and secret not in public
    assert b"Think of a sphere." in public
    assert not re.search(rb"private (remark|output)", whole + public)
    assert b"secret_square" not in (course / "site/searchindex.js").read_bytes()


def test_the_manual_gives_away_no_line_of_a_shipped_solution(course):
    pages = (course / "public").rglob("*.html")
    manual = "".join(BeautifulSoup(page.read_bytes(), "html.parser").get_text() for page in pages)
    for lesson in workbook.find_lessons([]):
        for cell in nbformat.read(lesson, 4).cells:
            solution = cell.source.partition(".solution\n")[2].partition("\n@")[0]
            assert [line for line in re.findall(r"return .{25,}", solution) if line in manual] == []


def test_every_link_within_the_site_leads_somewhere(course):
    for page in (course / "site").rglob("*.html"):
        if "_static" in page.parts:
            continue
        for tag in BeautifulSoup(page.read_bytes(), "html.parser").select("[href], [src]"):
            target = tag.get("href") or tag.get("src") or ""
            if re.match("https?:|//", target):
                assert tag.name == "a", target
            elif not target.startswith("data:"):
                assert (page.parent / unquote(re.split("[#?]", target)[0])).exists(), (page, target)


def test_a_page_has_a_title_its_images_and_links_to_the_notebook(course):
    page = BeautifulSoup((course / "site/notebooks/week-1.html").read_bytes(), "html.parser").article
    assert page.h1.get_text().startswith("week 1 & ½")
    assert [image["src"] for image in page.select("img")] == [f"data:image/png;base64,{DOT}"] * 2
    assert "absent" in page.get_text() and not page.find("a", string="absent")
    assert page.find("a", string="open it on Binder")["href"].startswith(
        "https://mybinder.org/v2/gh/some/one/v1?"
    )
    download = page.find("a", string="Download the notebook")
    assert download["download"] == "week 1 & ½.ipynb"
    nbformat.validate(nbformat.read(course / "site/notebooks" / download["href"], 4))
    assert b"mybinder" not in (course / "public/notebooks/week-1.html").read_bytes()


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("ui.explore(lambda n: 1 / n, n=ui.slider('n', 0, 1, 0))", "explorer fails"),
    ],
)
def test_a_failing_lesson_is_named_and_leaves_the_site_whole(course, tmp_path, capsys, source, cause):
    before = contents(course / "site")
    lesson = save(tmp_path / "bad.ipynb", new_markdown_cell("# Bad"), code(SETUP), code(source))
    assert main(["site", str(course / "site"), str(lesson)]) == 1
    assert re.search(rf"bad.ipynb failed.*\n  Cell 3 \(.*{cause}", capsys.readouterr().err)
    assert contents(course / "site") == before


@pytest.fixture
def built(tmp_path):
    (tmp_path / "new/notebooks").mkdir(parents=True)
    for name in ("index.html", "notebooks/02-new.html"):
        (tmp_path / "new" / name).write_text("new")
    return tmp_path / "new"


def test_a_new_build_replaces_only_what_a_kept_list_names(built, tmp_path):
    (tmp_path / "out/notebooks").mkdir(parents=True)
    shutil.copy(Path(__file__).parent / "kept/corrlab-site-1.json", tmp_path / "out" / LIST)
    for name in ("index.html", "notebooks/01-gone.html", "CNAME", "notebooks/mine.txt"):
        (tmp_path / "out" / name).write_text("old")
    install(built, tmp_path / "out")
    found = contents(tmp_path / "out")
    assert json.loads(found.pop(LIST))["files"] == ["index.html", "notebooks/02-new.html"]
    assert found == contents(built) | {"CNAME": b"old", "notebooks/mine.txt": b"old"}


def test_nothing_of_the_users_is_overwritten_or_removed(built, tmp_path):
    (out := tmp_path / "out").mkdir()
    (out / "index.html").write_text("mine")
    with pytest.raises(FileExistsError, match="other files"):
        install(built, out)
    (out / LIST).write_text(json.dumps({"format": 1, "files": ["../new/index.html"]}))
    with pytest.raises(FileExistsError, match="in the way"):
        install(built, out)
    (out / "index.html").rename(out / "mine.html")
    install(built, out)
    assert (out / "mine.html").read_text() == "mine" and (built / "index.html").exists()
    (out / LIST).write_text(json.dumps({"format": 2}))
    with pytest.raises(ValueError, match="newer corrlab"):
        install(built, out)


def test_without_the_extra_it_says_what_to_install(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(pages, "find_spec", lambda name: None)
    assert main(["site", str(tmp_path / "out")]) == 1
    assert 'pip install ".[site]"' in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_hidden_tests_are_not_published(tmp_path, capsys):
    lesson = save(tmp_path / "marked.ipynb", code("### BEGIN HIDDEN TESTS\n### END HIDDEN TESTS"))
    assert main(["site", str(tmp_path / "out"), str(lesson)]) == 1
    assert "hidden tests" in capsys.readouterr().err


def test_binder_links(tmp_path):
    (shipped,) = workbook.find_lessons(["01"])
    start = "https://mybinder.org/v2/gh/a/b.c/dev%2Fx?urlpath=lab/tree/"
    for repository in ("a/b.c", "https://github.com/a/b.c/", "git@github.com:a/b.c.git"):
        assert Binder(repository, "dev/x").link(shipped) == f"{start}notebooks/{shipped.name}"
    (tmp_path / ".git").mkdir()
    link = Binder("https://example.org/a/b", "v1").link(tmp_path / "term/a b.ipynb")
    assert link.endswith("/git/https%3A%2F%2Fexample.org%2Fa%2Fb/v1?urlpath=lab/tree/term/a%2520b.ipynb")
    with pytest.raises(ValueError, match="without a password"):
        Binder("https://me:token@example.org/a/b", "v1")
