"""What the package raises, and where it warns."""

import contextlib
import logging

log = logging.getLogger("lp_tracker")
compile_log = log.getChild("compiling")  # it warns, so that a script shows it; the commands and the node only note it


def how_to_install(extra: str) -> str:
    """The project is on no package index, so its name would find nothing there, or a stranger's package."""
    import json
    from importlib import metadata

    with contextlib.suppress(metadata.PackageNotFoundError, KeyError, ValueError):
        origin = json.loads(metadata.distribution("lp_tracker").read_text("direct_url.json") or "{}")
        source, url = origin["vcs_info"], origin["url"].replace("file:///", "file://localhost/")  # pip 23 needs a host
        return f"run pip install 'lp_tracker[{extra}] @ {source['vcs']}+{url}@{source['commit_id']}'"
    return f"in a clone of lp_tracker, run pip install '.[{extra}]'"


class InputError(ValueError):
    """A file, argument or setting cannot be used. The message is one line that names the cause."""


class TimeJumpError(InputError):
    """Time ran backwards by more than the `late_tolerance` setting."""
