"""Write settings.md from the declarations. Run it after adding or changing a setting."""

import dataclasses
import math
from pathlib import Path

from lp_tracker._settings.config import SETTING_GROUPS, SETTINGS
from lp_tracker._settings.declare import Setting

INTRODUCTION = """\
# Settings

The defaults need no tuning. A setting has the same name everywhere: `lp.Config(lag=1)` in Python, `--set lag=1` on
the command line, `lag: 1` in a [configuration file](files.md#configuration-files), and as a ROS parameter. On the
command line a list is written `--set roster=4,7,23`.

`python docs/generate_settings.py` writes this page from the declarations in `lp_tracker/_settings/`.
"""


def page() -> str:
    lines = [INTRODUCTION]
    for group in SETTING_GROUPS:
        lines += [f"## {group.__doc__}", "", "| setting | default | values | meaning |", "| --- | --- | --- | --- |"]
        for field in dataclasses.fields(group):
            setting = SETTINGS[field.name]
            meaning = setting.help.replace("|", r"\|")
            lines.append(f"| `{field.name}` | `{default_of(setting)}` | {values_of(setting)} | {meaning} |")
        lines.append("")
    return "\n".join(lines)


def default_of(setting: Setting) -> str:
    if isinstance(setting.default, tuple):
        return f"[{', '.join(setting.default)}]"
    return str(setting.default).lower() if isinstance(setting.default, bool) else str(setting.default) or '""'


def values_of(setting: Setting) -> str:
    if isinstance(setting.default, bool):
        return "`true`, `false`"
    if isinstance(setting.default, tuple):
        return "a list"
    if isinstance(setting.default, str):
        return ", ".join(f"`{choice}`" for choice in setting.choices) or "text"
    span = f"to {setting.high:.10g}" if math.isfinite(setting.high) else "or more"
    return f"{setting.low:.10g} {span}" + (", whole" if isinstance(setting.default, int) else "")


if __name__ == "__main__":
    Path(__file__).with_name("settings.md").write_text(page(), encoding="utf-8")
