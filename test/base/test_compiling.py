"""The cache of kernels, and what is said about it. Each case compiles a small kernel, in its own process and cache."""

import pytest
from processes import copy_of_package, python

RATE_A_SCORE = """
import numpy as np
from lp_tracker._association.confidence import ScoreModel, rate_scores
confidences = np.empty(10)
rate_scores(ScoreModel(), np.r_[np.full(9, 0.5), 0.9], np.arange(10), confidences)
print(confidences[-1])
"""


def test_a_changed_tuned_number_recompiles_and_only_compiling_is_announced(tmp_path):
    numbers = copy_of_package(tmp_path) / "_settings/tuned/association.py"

    def run():
        done = python(RATE_A_SCORE, PYTHONPATH=tmp_path, NUMBA_CACHE_DIR=tmp_path / "cache", PYTHONDONTWRITEBYTECODE=1)
        return float(done.stdout), done.stderr.count("compiling")

    assert [run(), run()] == [(1.0, 1), (1.0, 0)]
    numbers.write_text(numbers.read_text().replace("MAX_CONFIDENCE = 1.0", "MAX_CONFIDENCE = 0.5"))
    assert [run(), run()] == [(0.5, 1), (0.5, 0)]


@pytest.mark.parametrize("name", ["_source_stamp", "_cache_file"])
def test_a_numba_that_has_renamed_what_we_use_compiles_afresh(tmp_path, name):
    renamed = f"""
import inspect, re
from numba.core import caching, dispatcher
exec(re.sub(r"\\b{name}\\b", "_renamed", inspect.getsource(caching)), vars(caching))
dispatcher.FunctionCache = caching.FunctionCache
"""
    numbers = copy_of_package(tmp_path) / "_settings/tuned/association.py"
    environment = {"PYTHONPATH": tmp_path, "NUMBA_CACHE_DIR": tmp_path / "cache", "PYTHONDONTWRITEBYTECODE": 1}
    assert float(python(renamed + RATE_A_SCORE, **environment).stdout) == 1
    numbers.write_text(numbers.read_text().replace("MAX_CONFIDENCE = 1.0", "MAX_CONFIDENCE = 0.5"))
    done = python(renamed + RATE_A_SCORE, **environment)
    assert float(done.stdout) == 0.5 and "so will later runs" in done.stderr


def test_bounds_checks_are_not_skipped_for_a_cached_kernel_that_has_none(tmp_path):
    python(RATE_A_SCORE, NUMBA_CACHE_DIR=tmp_path)
    too_short = RATE_A_SCORE.replace("np.empty(10)", "np.empty(10)[:5]")
    code = f"import pytest\nwith pytest.raises(IndexError):\n    exec({too_short!r})"
    assert "compiling" in python(code, NUMBA_CACHE_DIR=tmp_path, NUMBA_BOUNDSCHECK=1).stderr


def test_the_command_notes_it_at_once_even_while_it_holds_other_messages_back(tmp_path):
    code = f"""
from lp_tracker._cli.console import messages_to
with messages_to(lambda kind, message: print("held back")):
    exec({RATE_A_SCORE!r})
"""
    done = python(code, NUMBA_CACHE_DIR=tmp_path)
    assert done.stderr.startswith("note: compiling") and "held back" not in done.stdout


def test_a_users_own_numba_functions_are_not_announced():
    assert not python("import lp_tracker._base.jit, numba; numba.njit(lambda: 1)()").stderr


def test_functions_that_two_processes_compiled_for_different_records_stay_apart(tmp_path):
    """Where numba's own linking is used, as for a version that has not been tried, their symbols could clash."""
    (tmp_path / "clash.py").write_text("""
import numba, numpy as np
numba.version_info = numba.version_info._replace(short=(99, 0))
from lp_tracker._base.jit import inner, kernel

@inner
def total(row):
    found = 0.0
    for value in row.values:
        found += np.sin(value) ** 2 + np.cos(value) ** 2
    return found

@kernel
def first_total(rows):
    return total(rows[0])

def count(length):
    return round(first_total(np.zeros(1, [("values", "f8", length)])))
""")
    environment = {"PYTHONPATH": tmp_path, "NUMBA_CACHE_DIR": tmp_path / "cache"}
    symbols = "print(re.findall('total_[0-9a-f]{6,8}', clash.first_total.inspect_llvm().popitem()[1])[0])"
    names = [python(f"import clash, re; clash.count({n}); {symbols}", **environment).stdout for n in (300, 500)]
    assert names[0] != names[1]
    assert python("import clash; print(clash.count(300), clash.count(500))", **environment).stdout == "300 500\n"


def test_garbage_collection_pauses_only_while_a_kernel_compiles():
    code = """
import contextlib, gc, numba
from numba.extending import overload
from lp_tracker._base.jit import kernel

def probe(): ...

@overload(probe)
def _():
    print(gc.isenabled())
    return lambda: 0

for is_enabled, function in ((True, lambda: probe()), (True, lambda: object()), (False, lambda: 1)):
    gc.enable() if is_enabled else gc.disable()
    with contextlib.suppress(numba.TypingError):
        kernel(function)()
    assert gc.isenabled() == is_enabled
"""
    assert set(python(code).stdout.split()) == {"False"}
