"""What the package raises, and where it warns."""

import logging

log = logging.getLogger("lp_tracker")


class InputError(ValueError):
    """A file, argument or setting cannot be used. The message is one line that names the cause."""


class TimeJumpError(InputError):
    """Time ran backwards by more than the `late_tolerance` setting."""
