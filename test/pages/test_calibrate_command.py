"""What `lp-tracker calibrate` puts into its page."""

import base64
import io
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from calibrate_user import make_page, write_image
from PIL import Image
from video_scenes import write_video

from lp_tracker._cli.main import main
from lp_tracker._data.cameras import checked_name
from lp_tracker._formats.frames import read_image

FLOOR = np.tile(np.linspace(40, 200, 96).astype(np.uint8)[:, None], (64, 1, 3))
RIG = "cameras:\n  west: {image_size: [96, 64], homography: [1, 0, 0, 0, -1, 0, 0, 0, 1]}\n"


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def embedded(*arguments):
    """The page's data, and its pictures in BGR."""
    text = make_page(Path("page.html"), *arguments).read_text()
    blobs = re.findall(r'id="blob-.*?">(.*?)<', text)
    pictures = [np.asarray(Image.open(io.BytesIO(base64.b64decode(blob))), int)[..., ::-1] for blob in blobs]
    return json.loads(re.search('id="data">(.*)</script>', text)[1]), pictures


def create(*names):
    for path in map(Path, names):
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".mp4":
            write_video(path, [FLOOR] * 3)
        elif path.suffix in (".png", ".jpg"):
            write_image(path, (96, 64))
        else:
            path.write_text(RIG if path.suffix == ".yaml" else "")


def crossed(count):
    """The floor, with a player who walks across it."""
    frames = np.tile(FLOOR, (count, 1, 1, 1))
    for index, frame in enumerate(frames):
        frame[16:48, 80 * index // count :][:, :12] = 255
    return frames


@pytest.mark.parametrize(
    ("files", "inputs", "names"),
    [
        (["west.png", "east.mp4", "007.jpg"], None, ["west", "east", "007"]),
        (["west/video.mp4", "east/img1/000001.jpg"], None, ["west", "east"]),
        (["west/video.mp4", "east/img1/1.jpg", "up/1.png"], ["west", "east/img1", "up"], ["west", "east", "up"]),
        (["west/still.png", "west/det/det.txt"], ["west/still.png"], ["west"]),
        (["all/a.png", "all/b.png", "all/det/det.txt"], ["all/a.png", "all/b.png"], ["a", "b"]),
        (["west/frame.png", "east/Frame.png"], None, ["west", "east"]),
        (["west.png", "West.jpg", "west.mp4"], None, ["west", "West-2", "west-3"]),
        (["west.png"], ["west.png", "west.png"], ["west"]),
        (["match/b/video.mp4", "match/a/img1/1.png", "match/gt/ground.csv"], ["match"], ["a", "b"]),
        (
            ["a: b.png", "a\\\tb.png", "<<.png", " .png", "\udcff.png"],
            None,
            ["a_ b", "a__b", "camera", "camera-2", "_"],
        ),
        (["é" * 120 + ".png"], None, ["é" * 98]),
    ],
)
def test_cameras_are_named_after_their_files_or_folders(files, inputs, names):
    create(*files)
    assert [checked_name(each["name"]) for each in embedded(*inputs or files)[0]["footage"]] == names


def test_a_changed_name_is_told(capsys):
    create("12:30.png")
    embedded("12:30.png")
    assert "'12:30' cannot be a camera's name, so its camera is called '12_30'" in capsys.readouterr().err


def test_a_linked_video_takes_the_name_of_its_sequence():
    create("GX01.mp4", "west/det/det.txt")
    Path("west/video.mp4").symlink_to(Path("GX01.mp4").absolute())
    assert embedded("west/video.mp4")[0]["footage"][0]["name"] == "west"


def test_the_page_does_not_tell_where_the_files_are(tmp_path):
    create("private/match/west.png")
    assert "private" not in json.dumps(embedded(tmp_path / "private/match/west.png")[0])


def test_a_rig_folder_gives_its_file_and_a_lone_picture_wins(capsys):
    create("match/rig.yaml", "match/west/video.mp4", "match/east/video.mp4", "west.png")
    data, _ = embedded("match", "west.png")
    assert [each["file"] for each in data["footage"]] == ["match/east", "west.png"]
    assert data["rig"] == embedded("west.png", "--rig", "match/rig.yaml")[0]["rig"]
    assert data["rig"] == embedded("west.png", "match/rig.yaml")[0]["rig"]
    assert data["rig"]["cameras"][0][0] == "west" and not capsys.readouterr().err
    assert embedded("match/west")[0]["rig"] is None
    assert "rig.yaml is not opened; to mend it, give it as --rig" in capsys.readouterr().err


def test_a_photo_is_upright_as_the_tracker_reads_it():
    turned = Image.Exif()
    turned[0x0112] = 6
    Image.fromarray(FLOOR * np.uint8([1, 1, 0])).save("west.jpg", exif=turned)
    data, (picture,) = embedded("west.jpg")
    assert data["footage"][0]["size"] == [64, 96]
    assert np.abs(picture - read_image(Path("west.jpg"))).mean() < 2


def test_a_video_is_upright_and_has_neither_players_nor_its_black_start():
    write_video(Path("west.mp4"), [*np.zeros((40, 64, 96, 3), np.uint8), *crossed(30)], rate=25, turn=90)
    data, (background, frame) = embedded("west.mp4")
    (footage,) = data["footage"]
    assert (footage["size"], footage["frameRate"], footage["pictures"][0]) == ([96, 64], 25, "Background")
    assert np.abs(background - FLOOR).max() < 20 < np.abs(frame - FLOOR).max()
    assert int(footage["pictures"][1].removeprefix("Frame ")) > 40


@pytest.mark.parametrize("source", ["west.mp4", "west"])
def test_one_frame_can_be_chosen(source):
    frames = crossed(5)
    write_video(Path("west.mp4"), frames)
    Path("west/img1").mkdir(parents=True)
    for number, frame in enumerate(frames, 1):
        Image.fromarray(frame).save(f"west/img1/{number}.png")
    data, (picture,) = embedded(source, "--frame", 4)
    assert data["footage"][0]["pictures"] == ["Frame 4"]
    assert np.abs(picture - frames).mean(axis=(1, 2, 3)).argmin() == 3


def test_seqinfo_overrules_the_videos_rate_and_its_size_is_checked(capsys):
    create("west/video.mp4")
    Path("west/seqinfo.ini").write_text("frameRate=7\nimWidth=192\nimHeight=128\n")
    assert embedded("west/video.mp4")[0]["footage"][0]["frameRate"] == 7
    assert "the picture is 96 × 64, but its seqinfo.ini says 192 × 128" in capsys.readouterr().err


def test_a_varying_rate_counts_as_steady_in_a_folder_that_lists_no_times(capsys):
    Path("west").mkdir()
    write_video(Path("west/video.mp4"), crossed(5), times=[0, 0.1, 0.2, 0.45, 0.55])
    (footage,) = embedded("west")[0]["footage"]
    assert footage["frameRate"] == pytest.approx(10) and not footage["hasOwnTimes"]
    assert "its frame rate varies" in capsys.readouterr().err
    Path("west/seqinfo.ini").write_text("frameTimes=times.txt\n")
    Path("west/times.txt").write_text("0\n0.1\n0.2\n0.45\n0.55\n")
    assert embedded("west")[0]["footage"][0]["hasOwnTimes"] and not capsys.readouterr().err


def test_a_blank_video_gets_a_warning(capsys):
    write_video(Path("west.mp4"), np.zeros((4, 64, 96, 3), np.uint8))
    embedded("west.mp4")
    assert "the picture is blank; choose another with --frame" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["gone.png"], "gone.png: no such file"),
        (["notes.txt"], "notes.txt: an image cannot be decoded"),
        (["empty.avi"], "empty.avi: the video is damaged"),
        (["loose"], "loose: this folder has no img1/"),
        (["west.mp4", "--frame", "9"], "has 3 frames, so there is no frame 9"),
        (["west.mp4", "--rig", "gone.yaml"], "gone.yaml: no such file"),
        (["west.mp4", "--rig", "notes.txt"], "`cameras` must map"),
        (["a", "b"], "a page mends one rig"),
        (["west.mp4", "-o", "a/rig.yaml"], "ends in .html"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, cause, capsys):
    create("notes.txt", "empty.avi", "loose/cam1.png", "loose/cam2.png", "west.mp4", "a/rig.yaml", "b/rig.yaml")
    assert main(["calibrate", "-o", "page.html", *arguments]) == 2
    assert cause in capsys.readouterr().err
    assert not Path("page.html").exists() and Path("a/rig.yaml").read_text() == RIG


def test_all_the_frames_of_a_sequence_are_not_taken_for_cameras(capsys):
    create(*(frames := [f"west/img1/{number}.png" for number in range(3)]))
    assert main(["calibrate", *frames, "-o", "page.html"]) == 2
    assert "give one frame of each camera, or the folder west/img1" in capsys.readouterr().err


def test_help_loads_nothing_heavy():
    code = "import sys; from lp_tracker._cli.main import main; main(['calibrate', '--help']); print(*sys.modules)"
    lines = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.splitlines()
    assert "FRAME_OR_VIDEO..." in lines[0]
    assert not {"numba", "scipy", "av", "PIL"} & set(lines[-1].split())


def test_a_page_of_the_users_is_kept_and_our_own_is_replaced():
    Path("page.html").write_text("mine")
    for name in ("west.png", "east.png"):
        Image.fromarray(FLOOR).save(name)
        assert main(["calibrate", name, "-o", "page.html"]) == 0
    assert [path.read_text() for path in Path().glob("*.bak*")] == ["mine"]
