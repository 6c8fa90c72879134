"""numba beside a `coverage` that is too old for it. test/install does the same with the real 7.4.4."""

import re
from pathlib import Path

import pytest
from processes import python

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("first", ["", "import coverage"], ids=["alone", "after pytest-cov has loaded it"])
def test_an_old_coverage_neither_stops_the_tracker_nor_is_lost(tmp_path, first):
    (tmp_path / "coverage.py").write_text("class types: 'It has no Tracer.'")
    code = f"{first}\nfrom lp_tracker import track\nimport coverage\nprint(coverage.types.__doc__)"
    assert python(code, PYTHONPATH=f"{tmp_path}:{ROOT}").stdout == "It has no Tracer.\n"


def test_numba_is_imported_in_one_place():
    sources = ROOT.glob("lp_tracker*/**/*.py")
    importers = [path.name for path in sources if re.search(r"^\s*(from|import) numba\b", path.read_text(), re.M)]
    assert importers == ["numba_parts.py"]


@pytest.mark.parametrize(
    ("machine", "minor", "warns"), [("aarch64", 58, True), ("aarch64", 59, False), ("x86_64", 58, False)]
)
def test_a_numba_that_can_abort_on_arm_is_named(machine, minor, warns):
    code = f"""
import numba, platform
platform.machine, numba.version_info = lambda: {machine!r}, numba.version_info._replace(short=(0, {minor}))
import lp_tracker._base.jit
"""
    assert ("abort on Arm" in python(code).stderr) == warns
