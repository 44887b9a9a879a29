import os

import pytest

from tests.docs.pages import PAGES, ROOT, Page, page_at
from tests.docs.proofs import faults
from tests.docs.reader import follow


def name(path):
    return path.relative_to(ROOT).as_posix().removeprefix("docs/").removesuffix(".md")


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for variable in [each for each in os.environ if each.startswith("GRIDGAVEL_")]:
        monkeypatch.delenv(variable)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("BROWSER", "true")  # so that `--open` opens nothing
    return tmp_path


@pytest.mark.parametrize("path", PAGES, ids=name)
def test_links_examples_and_command_lines_are_sound(path):
    found = list(faults(page_at(path)))
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    "path",
    [
        pytest.param(path, marks=[pytest.mark.slow] if page_at(path).is_slow else [])
        for path in PAGES
        if page_at(path).blocks
    ],
    ids=name,
)
def test_doing_as_the_page_says_gives_what_it_shows(path, scratch):
    follow(page_at(path))


def test_every_page_can_be_reached_from_the_readme():
    reached = [ROOT / "README.md"]
    for path in reached:
        reached += {to for _, to, _ in page_at(path).links if to in PAGES and to not in reached}
    assert set(reached) == set(PAGES)


def written(folder, text):
    (folder / "page.md").write_text(text.replace("~", "\n").replace("'''", "```"))
    return Page(folder / "page.md")


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("[a](gone.md)", "no such file"),
        ('<img src="gone.png">', "no such file"),
        ("# A `b`, c~[here](#a-b-c) and [not](#a-b)", "#a-b: no such heading"),
        ("`gridgavel walk`", "no command 'walk'"),
        ("`make nothing`", "no target"),
        ("<!-- skip: waits -->~'''sh~gridgavel serve --prot 1 &~'''", "no option --prot"),
        ("<!-- skip: waits -->~'''sh~gridgavel serve --port many~'''", "valid integer"),
        ("<!-- skip -->~'''sh~true~'''", "needs a reason"),
        ("<!-- skip: why -->~~Prose.", "must be a fence"),
        ("'''yaml~a: 1~'''", "needs one of the marks"),
        ("<!-- model: gridgavel.ClockBid -->~'''json~{\"lots\": {}, \"lot\": 1}~'''", "Extra inputs"),
    ],
)
def test_a_fault_in_the_text_is_found(tmp_path, text, fault):
    (found,) = faults(written(tmp_path, text))
    assert fault in found


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("'''sh~gridgavel init nothing here~'''", "exited with 2"),
        ("'''sh~false | cat~'''", "exited with 1"),
        ("<!-- fails -->~'''sh~true~'''", "exited with 0"),
        ("<!-- file: a.csv -->~'''csv~1~'''~'''console~$ cat a.csv~2~'''", "printed:\n1"),
        ("'''python~x = 1~'''~'''pycon~>>> x~2~'''", "Got:\n    1"),
        ("<!-- study: three-sellers market -->~'''yaml~stops: total~'''", "unknown key 'stops'"),
    ],
)
def test_a_fault_in_what_is_run_is_found(scratch, text, fault):
    with pytest.raises(Exception, match=fault):
        follow(written(scratch, text))
