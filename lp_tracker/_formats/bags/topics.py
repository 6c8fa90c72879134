"""The node's topic names, and which topics of a bag play which part."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from lp_tracker._base.errors import InputError, log
from lp_tracker._formats.bags.codec import CAMERA_INFO, COMPRESSED_IMAGE, DETECTIONS_2D, DETECTIONS_3D, IMAGE
from lp_tracker._formats.bags.storage import Bag
from lp_tracker._formats.bags.wrong_types import looks_like_detections, wrong_type
from lp_tracker._formats.rig_file import RIG_FILE, RigFile, read_rig_entries

INPUT_OF_KIND = {DETECTIONS_2D: "detections", DETECTIONS_3D: "detections_3d"}
OUTPUT_OF_KIND = {DETECTIONS_2D: "tracks", DETECTIONS_3D: "tracks_3d"}
SETTLED = "_settled"
OUTPUTS = {name + suffix: kind for kind, name in OUTPUT_OF_KIND.items() for suffix in ("", SETTLED)}
CUES = "cues"
VELOCITIES_TOPIC = "velocities"
IMAGE_TOPIC = "image"
INFO_TOPIC = "camera_info"
IMAGE_KINDS = (IMAGE, COMPRESSED_IMAGE)


class Source(NamedTuple):
    """The topics of one camera, or of one 3D detector."""

    detections: str
    cues: dict[str, str]
    images: list[str]
    info: str | None


class Layout(NamedTuple):
    """A bag's sources by camera, or by 3D sensor. A lone one is under None."""

    sources: dict[str | None, Source]
    rig: RigFile | None


def topic_token(name: str) -> str:
    """A camera's or cue's name as ROS allows it in a topic: `left-cam` is `left_cam`, and `1` is `_1`."""
    return re.sub(r"^(?=\d)|[^A-Za-z0-9]+", "_", name)


def check_tokens(names: Iterable[str], what: str) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if (token := topic_token(name)) in seen:
            raise InputError(f"the {what} {seen[token]!r} and {name!r} would share the topic name {token!r}")
        seen[token] = name


def topic_of(camera: str | None, name: str) -> str:
    return name if camera is None else f"{topic_token(camera)}/{name}"


def cue_topic(camera: str | None, cue: str) -> str:
    return topic_of(camera, f"{CUES}/{topic_token(cue)}")


def last_token(topic: str) -> str:
    return topic.rpartition("/")[2]


def find_layout(bag: Bag, topic: str | None = None, fixed_frame: str = "") -> Layout:
    """`topic` picks one source. Otherwise a fixed frame takes every 3D sensor, or a `rig.yaml` in the bag's folder
    names the cameras."""
    candidates = detection_topics(bag)
    if topic is not None:
        chosen = named_topic(bag, topic)
        return Layout({None: _source(bag, chosen, chosen.rpartition("/")[0], len(candidates) <= 1)}, None)
    if not candidates:
        raise InputError(f"{bag.path}: there is no detection topic (vision_msgs); {_near_miss(bag) or listing(bag)}")
    spatial = [each for each in candidates if bag.kinds[each] == DETECTIONS_3D]
    if fixed_frame and spatial:
        return Layout(_sensor_sources(bag, spatial, len(candidates) == 1), None)
    rig_path = (bag.path if bag.path.is_dir() else bag.path.parent) / RIG_FILE
    if rig_path.exists():
        rig = read_rig_entries(rig_path)
        if sources := _rig_sources(bag, candidates, rig.cameras):
            return Layout(sources, rig)
    if len(preferred := _preferred(candidates)) > 1:
        are_3d = set(preferred) <= set(spatial)
        way = "set fixed_frame to track them together" if are_3d else f"name and calibrate their cameras in {rig_path}"
        raise InputError(
            f"{bag.path}: there are several detection topics, {', '.join(preferred)}; pick one with --topic, or {way}"
        )
    if preferred[0] in spatial and (others := [each for each in spatial if each != preferred[0]]):
        log.warning("%s: %s left out; set fixed_frame to track every 3D topic", bag.path, ", ".join(others))
    return Layout({None: _source(bag, preferred[0], preferred[0].rpartition("/")[0], True)}, None)


def detection_topics(bag: Bag) -> list[str]:
    """Those that are neither cues nor the node's output."""
    arrays = (topic for topic, kind in bag.kinds.items() if kind in INPUT_OF_KIND)
    return sorted(topic for topic in arrays if not is_cue(topic) and last_token(topic) not in OUTPUTS)


def named_topic(bag: Bag, topic: str) -> str:
    for spelling in (topic, f"/{topic}"):
        if bag.kinds.get(spelling) in INPUT_OF_KIND:
            return spelling
        if spelling in bag.kinds:
            raise InputError(f"{bag.path}: {spelling}: {wrong_type(bag.kinds[spelling], INPUT_OF_KIND)}")
    raise InputError(f"{bag.path}: there is no topic {topic} of vision_msgs detection arrays; {listing(bag)}")


def listing(bag: Bag) -> str:
    topics = ", ".join(f"{topic} ({kind})" for topic, kind in sorted(bag.kinds.items()))
    return f"it has {topics or 'no messages'}"


def _near_miss(bag: Bag) -> str:
    """The topics that seem to hold detections in another type."""
    others = ((topic, kind) for topic, kind in sorted(bag.kinds.items()) if kind not in INPUT_OF_KIND)
    likely = ((topic, kind) for topic, kind in others if looks_like_detections(topic, kind))
    return ". ".join(f"{topic}: {wrong_type(kind, INPUT_OF_KIND)}" for topic, kind in likely)


def _sensor_sources(bag: Bag, topics: list[str], alone: bool) -> dict[str | None, Source]:
    """Each is named after its topic, so that `/front/detections_3d` is the sensor `front`."""
    sources = [_source(bag, topic, topic.rpartition("/")[0], alone) for topic in topics]
    if len(sources) == 1:
        return {None: sources[0]}
    own_name = f"/{INPUT_OF_KIND[DETECTIONS_3D]}"
    names = [topic_token((topic.removesuffix(own_name) or topic).strip("/")) for topic in topics]
    if len(set(names)) < len(names):
        names = [f"{name}_{number}" for number, name in enumerate(names, 1)]
    return dict(zip(names, sources, strict=True))


def _rig_sources(bag: Bag, candidates: list[str], cameras: Collection[str]) -> dict[str | None, Source]:
    check_tokens(cameras, "cameras")
    flat = [topic for topic in candidates if bag.kinds[topic] == DETECTIONS_2D]
    sources: dict[str | None, Source] = {}
    for camera in cameras:
        folder = f"/{topic_token(camera)}/"
        topics = _preferred([topic for topic in flat if folder in f"/{topic}"])
        if len(topics) > 1:
            raise InputError(f"{bag.path}: camera {camera!r} has several detection topics, {', '.join(topics)}")
        if topics:
            prefix = topics[0][: f"/{topics[0]}".index(folder) + len(folder) - 2]
            sources[camera] = _source(bag, topics[0], prefix, False)
    if sources:
        for camera in (name for name in cameras if name not in sources):
            log.warning("%s: camera %r has no detections in the bag", bag.path, camera)
        for topic in sorted(set(flat) - {source.detections for source in sources.values()}):
            log.warning("%s: %s is left out, as it is no camera's detections in %s", bag.path, topic, RIG_FILE)
    return sources


def _source(bag: Bag, detections: str, prefix: str, alone: bool) -> Source:
    """Companions lie under `prefix`. Those of a bag's only source may lie anywhere."""

    def companions(kinds: Collection[str], cues: bool) -> list[str]:
        topics = [each for each, kind in sorted(bag.kinds.items()) if kind in kinds and is_cue(each) == cues]
        near = [topic for topic in topics if topic.startswith(f"{prefix}/")]
        beside = [topic for topic in near if topic.count("/") == prefix.count("/") + 1 + cues]
        return beside or (near if alone or prefix else []) or (topics if alone else [])

    cues = {last_token(topic): topic for topic in companions((DETECTIONS_2D, IMAGE), True) if topic != detections}
    for topic in companions(set(bag.kinds.values()) - {DETECTIONS_2D, IMAGE}, True):
        log.warning("%s: %s is left out: %s", bag.path, topic, wrong_type(bag.kinds[topic], (DETECTIONS_2D, IMAGE)))
    images = [topic for topic in companions(IMAGE_KINDS, False) if "depth" not in topic.lower()]
    images = [topic for topic in images if last_token(topic) == IMAGE_TOPIC] or images
    infos = companions((CAMERA_INFO,), False)
    return Source(detections, cues, images, infos[0] if len(infos) == 1 else None)


def _preferred(topics: list[str]) -> list[str]:
    """Those with the node's own name for its input, if there are any."""
    for name in INPUT_OF_KIND.values():
        if named := [topic for topic in topics if last_token(topic) == name]:
            return named
    return topics


def is_cue(topic: str) -> bool:
    return topic.split("/")[-2:-1] == [CUES]
