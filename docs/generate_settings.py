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
NO_EFFECT = """\
## Settings with no effect

A setting that is not at its default, and cannot change the tracks, is named in a warning with the reason. It is no
error, so one file may serve several uses.

| setting | needs |
| --- | --- |
| the paper's, and `threads` | `preset=paper`, and the mode, solver, detections or cue that its meaning names |
| `lag`, `max_summaries` | `mode=online` |
| `window` | `preset=auto` or `mode=online` |
| `late_tolerance` | an `OnlineTracker`, the node or a bag |
| `fixed_frame`, `transform_timeout` | the node or a bag; the latter also needs the former |
| `image_width`, `image_height` | a folder of labels, the review page, or boxes online with `preset=paper` |
| `camera_motion` | boxes of one camera, with `preset=auto` |
| `target_height`, `align_clocks` | a rig; the latter needs several cameras, offline |
| `color`, `color_feature` | frames and `use_cues`, with any preset. In Python, only `lp.read` sees frames |
| `cue_weights`, `roster` | readings of the cues that they name; a roster also serves pins |
| `roster_cues` | a `roster`. An entry such as `home/4` needs two of them |
| `rejoin_on_vectors` | a vector cue |
| `smooth`, `fill_gaps` | in the plugins, an output that has those boxes, such as with `as_tracks` |

The command warns once for a batch, and once more for each input whose content leaves a setting idle. It does the same
for `--topic` without a bag, `--device` without a video and `--jobs` with one input; `--detector`, `--classes` and
`--every` without a video are refused. The node warns as it starts and when a parameter changes, going by the cues and
cameras that its parameters name. An `OnlineTracker` warns as it is made, and at `flush` of what has never come.

`lp.track` cannot tell where detections with frame numbers were read from, so there it says nothing of the settings of
bags and labels. An online result's `confidences` come from an offline run, on which offline settings do act.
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
    return "\n".join([*lines, NO_EFFECT])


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
