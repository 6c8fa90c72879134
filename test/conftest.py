import logging
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

pytest.register_assert_rewrite("plugin_problems", "bag_scenes")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    phases=[Phase.explicit, Phase.generate],  # shrinking a failure would take minutes
    suppress_health_check=[HealthCheck.too_slow],  # the first example may compile
)
settings.load_profile("seeded")
logging.getLogger("lp_tracker.compiling").disabled = True  # whichever test ran first would hear it


@pytest.fixture(scope="session")
def data():
    """The folder of benchmark suites."""
    folder = os.environ.get("LP_TRACKER_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("LP_TRACKER_DATA does not name the folder of benchmark data")
    return Path(folder).resolve()


def pytest_sessionfinish(session):
    """Where everything is installed, a skip hides a test, so LP_TRACKER_NO_SKIPS=1 makes it a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("LP_TRACKER_NO_SKIPS") == "1" and reporter.stats.get("skipped"):
        reporter.write_line("\nLP_TRACKER_NO_SKIPS is set, and tests were skipped", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
