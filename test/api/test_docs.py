"""The manual's Python examples run, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(page.read_text())], ids=lambda page: page.stem
)
def test_examples_run(page, tmp_path, monkeypatch):
    text = page.read_text()
    if needs := re.match(r"<!-- needs: (\S+) -->", text):
        pytest.importorskip(needs[1])
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for example in EXAMPLE.findall(text):
        exec(compile(example, str(page), "exec"), names)


def test_nothing_installs_the_project_by_a_name_that_no_index_has():
    texts = [*PAGES, *(ROOT / "lp_tracker").rglob("*.py"), *(ROOT / "lp_tracker_ros").rglob("*.py")]
    assert not [path.name for path in texts if re.search(r"pip install ['\"]?lp.tracker(?!\S* @ )", path.read_text())]


def test_the_readmes_commands_can_follow_each_other_in_one_environment():
    """The cache of a plain install would outlive it in site-packages, and hide the editable one."""
    installs = re.findall(r"\.venv/bin/pip install (\S+)", PAGES[0].read_text())
    assert installs == ["-e"] * 3


def test_links_lead_to_files():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())]
    assert links
    assert not [(page.name, link) for page, link in links if not (page.parent / link).exists()]
