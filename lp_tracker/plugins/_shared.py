"""What the adapters share."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

from lp_tracker._base.errors import InputError, how_to_install, log
from lp_tracker._base.limits import ASSUMED_FRAME_RATE
from lp_tracker._formats.settings import load_config
from lp_tracker._settings.config import Config

ConfigLike: TypeAlias = str | os.PathLike | Config | Mapping[str, Any] | None
CONFIDENCE_SUFFIX = "_confidence"


@contextlib.contextmanager
def importing_host(extra: str, *modules: str) -> Iterator[None]:
    """Where one of the host's `modules` is missing, say what to install."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in modules:
            raise
        message = f"this plugin needs {error.name}: {how_to_install(extra)}"
        raise ModuleNotFoundError(message, name=error.name) from None


def as_config(config: ConfigLike) -> Config:
    """A configuration from itself, from its settings by name, or from the path of its file."""
    if isinstance(config, Config):
        return config
    if isinstance(config, Mapping):
        return Config(**{str(name): value for name, value in config.items()})
    if not isinstance(config, str | os.PathLike | None):
        raise InputError(f"config must be a Config, a mapping or a file's path, not a {type(config).__name__}")
    return load_config(config)


def assume_frame_rate(remedy: str) -> float:
    log.warning("no frame rate is known; assuming %g frames a second (%s)", ASSUMED_FRAME_RATE, remedy)
    return ASSUMED_FRAME_RATE
