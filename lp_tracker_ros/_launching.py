"""What the launch files work out, in plain functions that need no `launch`."""

from pathlib import Path
from typing import Any

from lp_tracker._data.readings import COLOR_CUE
from lp_tracker._formats.bags import topics
from lp_tracker._formats.bags.codec import IMAGE
from lp_tracker._formats.bags.storage import Bag
from lp_tracker._formats.rig_file import read_rig_entries


def rig_parameters(path: str) -> dict[str, Any]:
    """The node's parameters for a rig file, or for the folder that holds one."""
    rig = read_rig_entries(Path(path).expanduser().resolve())
    return {"rig_file": str(rig.path), "cameras": list(rig.cameras)}


def bag_parameters(path: str, topic: str = "", fixed_frame: str = "") -> dict[str, Any]:
    """The node's parameters for a bag's cameras, sensors and cues. Empty lists are left out: ROS cannot type them."""
    bag = Bag(Path(path).expanduser())
    layout = topics.find_layout(bag, topic or None, fixed_frame)
    parameters = {} if layout.rig is None else rig_parameters(str(layout.rig.path))
    if layout.rig is not None:
        parameters["cameras"] = list(layout.sources)
    elif None not in layout.sources:
        parameters["sensors"] = list(layout.sources)
    cues = {name: bag.kinds[cue] for source in layout.sources.values() for name, cue in source.cues.items()}
    for name, kind in sorted(cues.items()):
        parameters.setdefault("vector_cues" if kind == IMAGE else "categorical_cues", []).append(name)
    return parameters


def replayed_topics(layout: topics.Layout, bag: Bag) -> dict[str, str]:
    """The node's own name for each topic of the bag that it can use."""
    names = {}
    for camera, source in layout.sources.items():
        names[source.detections] = topics.topic_of(camera, topics.INPUT_OF_KIND[bag.kinds[source.detections]])
        names.update({topic: topics.cue_topic(camera, cue) for cue, topic in source.cues.items()})
        if len(source.images) == 1 and COLOR_CUE not in source.cues:
            names[source.images[0]] = topics.topic_of(camera, topics.IMAGE_TOPIC)
        if source.info is not None:
            names[source.info] = topics.topic_of(camera, topics.INFO_TOPIC)
    return names
