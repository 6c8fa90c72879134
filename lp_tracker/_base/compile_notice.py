"""Telling the user that kernels are being compiled, and only then: loading them from the cache raises no event."""

import math
from time import monotonic
from typing import Any

from lp_tracker._base.errors import compile_log
from lp_tracker._base.numba_parts import event

_QUIET = 5.0  # seconds after a compilation, in which the next belongs to the same wait
_NOTICE = "compiling the tracker, which may take a minute or two; %s"
_CACHED = "later runs use a cache (see `lp-tracker warm-up`)"
_NOT_CACHED = "so will later runs, as there is no folder to write to (see NUMBA_CACHE_DIR) or this numba is too new"


class _Listener(event.Listener):
    def __init__(self) -> None:
        self._quiet_until = -math.inf

    def on_start(self, compilation: Any) -> None:
        if _is_ours(compilation):
            if monotonic() > self._quiet_until:
                compile_log.warning(_NOTICE, compilation.data["dispatcher"].outlook)
            self._quiet_until = math.inf

    def on_end(self, compilation: Any) -> None:
        if _is_ours(compilation):
            self._quiet_until = monotonic() + _QUIET


def _is_ours(compilation: Any) -> bool:
    return hasattr(compilation.data["dispatcher"], "outlook")


def announce(dispatcher: Any, is_cached: bool) -> None:
    dispatcher.outlook = _CACHED if is_cached else _NOT_CACHED


event.register("numba:compile", _Listener())
