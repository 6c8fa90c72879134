"""Run `lp-tracker`, and fail if it has loaded any of the system's display libraries. .ci/wheel uses this."""

import re
import sys
from pathlib import Path

from lp_tracker._cli.main import main

if __name__ == "__main__":
    status = main(sys.argv[1:])
    loaded = set(re.findall(r"/\S*/lib(?:GL|EGL|X|xcb|glib)\S*", Path("/proc/self/maps").read_text()))
    of_the_system = sorted(path for path in loaded if "site-packages" not in path)
    sys.exit(f"a server may lack {of_the_system}" if of_the_system else status)
