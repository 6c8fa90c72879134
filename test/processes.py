"""Python in a process of its own, where nothing has been imported or compiled yet."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import lp_tracker

TESTS = Path(__file__).parent


def python(code, **environment):
    """Returns the finished process. It finds the tests' helpers, and before them whatever PYTHONPATH is given."""
    path = os.pathsep.join(map(str, filter(None, (environment.pop("PYTHONPATH", None), TESTS))))
    variables = os.environ | {name: str(value) for name, value in environment.items()} | {"PYTHONPATH": path}
    done = subprocess.run([sys.executable, "-c", code], env=variables, capture_output=True, text=True, cwd=TESTS)
    assert done.returncode == 0, done.stderr
    return done


def copy_of_package(folder):
    """With no cache of kernels."""
    leave_out = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(Path(lp_tracker.__file__).parent, folder / "lp_tracker", ignore=leave_out)


KERNELS_IN_MEMORY = """
import sys
from numba.core.dispatcher import Dispatcher

def kernels():
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("lp_tracker._")]
    found = [each for module in modules for each in vars(module).values() if isinstance(each, Dispatcher)]
    return {(kernel.py_func.__qualname__, str(signature)) for kernel in found for signature in kernel.signatures}
"""


def kernels_added(first, then):
    """The kernels that the code `then` compiles or loads from the cache, after the code `first` has run."""
    code = f"{KERNELS_IN_MEMORY}\n{first}\nbefore = kernels()\n{then}\nprint(*sorted(kernels() - before), sep='\\n')"
    return python(code).stdout.strip().splitlines()
