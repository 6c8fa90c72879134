"""The configuration: every setting in one checked, immutable object."""

import dataclasses
import difflib
from typing import Any

from lp_tracker._base.errors import InputError
from lp_tracker._settings.declare import Setting, per_cue_numbers
from lp_tracker._settings.general import GeneralSettings, IdentitySettings
from lp_tracker._settings.paper import PaperSettings
from lp_tracker._settings.rig import RigSettings

SETTING_GROUPS = (GeneralSettings, IdentitySettings, RigSettings, PaperSettings)
SETTINGS: dict[str, Setting] = {
    field.name: field.metadata["setting"] for group in SETTING_GROUPS for field in dataclasses.fields(group)
}


@dataclasses.dataclass(frozen=True, init=False)
class Config(PaperSettings, RigSettings, IdentitySettings, GeneralSettings):
    """Settings by keyword, as in `Config(mode="online", lag=1)`. The defaults need no tuning."""

    __slots__ = ("_sets_max_gap",)  # no field, so that `vars` and `asdict` give the settings alone

    def __init__(self, /, **settings: Any) -> None:
        for name in settings:
            if name not in SETTINGS:
                (nearest,) = difflib.get_close_matches(name, SETTINGS, n=1, cutoff=0)
                raise InputError(f"unknown setting {name!r}; the nearest is {nearest!r}")
        for name, declaration in SETTINGS.items():
            object.__setattr__(self, name, declaration.checked(name, settings.get(name, declaration.default)))
        object.__setattr__(self, "_sets_max_gap", "max_gap" in settings)
        self._check_together()

    def replace(self, /, **settings: Any) -> "Config":
        """A copy with some settings changed."""
        return Config(**{**self.__getstate__(), **settings})

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "max_gap" or sets_max_gap(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Config.__init__(self, **state)

    def _check_together(self) -> None:
        per_cue_numbers("cue_weights", self.cue_weights)
        if self.solver == "joint" and (self.preset != "paper" or self.mode != "offline"):
            raise InputError("solver=joint needs the stored weights of preset=paper, offline; use solver=nodewise")
        if 0 < self.max_identities < len(self.roster):
            raise InputError(f"max_identities is {self.max_identities}, but the roster has {len(self.roster)} entries")
        for entry in self.roster:
            if len(self.roster_cues) != 1 and len(entry.split("/")) != len(self.roster_cues):
                raise InputError(f"roster entry {entry!r} must spell the roster_cues, {'/'.join(self.roster_cues)}")


def given_settings(config: Config) -> dict[str, Any]:
    """Those that make it differ from `Config()`."""
    state = config.__getstate__()
    return {name: value for name, value in state.items() if name == "max_gap" or value != SETTINGS[name].default}


def sets_max_gap(config: Config) -> bool:
    """Whether `max_gap` was given, even as the default's number. Only then does it bound targets at rest."""
    return bool(object.__getattribute__(config, "_sets_max_gap"))
