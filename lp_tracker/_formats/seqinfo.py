"""MOTChallenge's `seqinfo.ini`. Read by line, since `configparser` cannot say where a bad value stands."""

import re
from dataclasses import dataclass
from pathlib import Path

from lp_tracker._base.limits import MAX_COORDINATE, MAX_FRAME_NUMBER, MAX_FRAME_RATE, MIN_FRAME_RATE
from lp_tracker._formats.numbers import to_number
from lp_tracker._formats.text import error_at, one_line, read_text, shown

SEQINFO_FILE = "seqinfo.ini"
_ENTRY = re.compile(r"\s*([A-Za-z][\w -]*)[=:]([^#;]*).*")
_THOUSANDS = re.compile(r"^([1-9]\d?)[.,](\d{3})$")  # in a count of frames or pixels, 1,920 has no decimals
_SPELLINGS = {"fps": "framerate"}
_HIGHEST = {
    "framerate": MAX_FRAME_RATE,
    "seqlength": MAX_FRAME_NUMBER,
    "imwidth": MAX_COORDINATE,
    "imheight": MAX_COORDINATE,
}


@dataclass(frozen=True)
class SequenceInfo:
    name: str = ""
    frame_rate: float | None = None
    length: int | None = None
    image_width: float | None = None
    image_height: float | None = None
    frame_times: str = ""  # the name of the file with each frame's time


def read_seqinfo(folder: Path) -> SequenceInfo:
    """What the folder's `seqinfo.ini` says, if it has one. An empty value or 0 says nothing."""
    path = folder / SEQINFO_FILE
    if not path.exists():
        return SequenceInfo()
    texts = {"name": "", "frametimes": ""}
    numbers: dict[str, float] = {}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        entry = _ENTRY.fullmatch(line)
        if not entry:
            if line.strip().lower().startswith(tuple(_HIGHEST)):
                raise error_at(path, number, f"expected name=value, not {shown(line)}")
            continue
        key, value = re.sub(r"[ _\t-]", "", entry[1].lower()), entry[2].strip().strip("\"'")
        key = _SPELLINGS.get(key, key)
        if key in texts:
            texts[key] = value
        elif key in _HIGHEST and value:
            try:
                parsed = _parse(key, value)
            except (ValueError, ZeroDivisionError):
                kind = "a number" if key == "framerate" else "a whole number"
                cause = f"{entry[1].strip()} must be {kind} from 0 to {_HIGHEST[key]:g}, not {shown(value)}"
                raise error_at(path, number, cause) from None
            if numbers.setdefault(key, parsed) != parsed:
                raise error_at(path, number, f"{entry[1].strip()} is given twice, with different values")
    rate, length, width, height = (numbers.get(key) or None for key in _HIGHEST)
    if texts["frametimes"] != Path(texts["frametimes"]).name:
        raise error_at(path, None, f"frameTimes must name a file beside it, not {shown(texts['frametimes'])}")
    return SequenceInfo(texts["name"], rate, int(length) if length else None, width, height, texts["frametimes"])


def format_seqinfo(info: SequenceInfo) -> bytes:
    """Of a sequence whose rate, length and size are known."""
    lines = [
        "[Sequence]",
        f"name={one_line(info.name)}",
        f"frameRate={info.frame_rate!r}".removesuffix(".0"),
        f"seqLength={info.length}",
        f"imWidth={info.image_width:.0f}",
        f"imHeight={info.image_height:.0f}",
        *([f"frameTimes={info.frame_times}"] if info.frame_times else []),
    ]
    return "".join(f"{line}\n" for line in lines).encode()


def _parse(key: str, text: str) -> float:
    if key == "framerate":
        frames, _, seconds = text.lower().removesuffix("fps").partition("/")
        value = to_number(frames) / to_number(seconds or "1")
    else:
        value = to_number(_THOUSANDS.sub(r"\1\2", text))
    if 0 < value < MIN_FRAME_RATE or not 0 <= value <= _HIGHEST[key] or (key != "framerate" and value % 1):
        raise ValueError(text)
    return value
