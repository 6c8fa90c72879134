"""The videos of `lp-tracker show` have the input's frames, size and timing."""

import subprocess
import sys
import tracemalloc

import av
import numpy as np
import pytest
from bag_scenes import messages_of, record, walking
from PIL import Image
from shown import UNEVEN, index_of, rows, shade, share_of, show, write, write_footage
from video_scenes import moving_squares, write_video

from lp_tracker._cli.main import main
from lp_tracker._pictures import files, pen

EVEN = np.arange(20) / 25
COLOR = pen.id_color(3)


@pytest.fixture
def folder(tmp_path):
    """`clip.mov` at a varying rate, with `det.txt` and `out/clip.txt`, whose target is there in frames 6 to 15."""
    write_footage(tmp_path / "clip.mov", UNEVEN)
    write(tmp_path / "det.txt", rows(range(6, 16), -1))
    write(tmp_path / "out/clip.txt", rows(range(6, 16)))
    return tmp_path


def frames_with_the_box(images):
    return [number for number, image in enumerate(images, 1) if share_of(COLOR, image[100:180, 100:102], 70) > 0.4]


@pytest.mark.parametrize("name", ["a.mp4", "a.WEBM"])
@pytest.mark.parametrize("times", [EVEN, np.arange(20) * 1001 / 30000, UNEVEN], ids=["25", "29.97", "varying"])
def test_every_frame_comes_at_its_own_time(folder, times, name):
    write_footage(folder / "clip.mov", times)
    images, shown = show(folder / "det.txt", folder / "out/clip.txt", name, "--video", folder / "clip.mov")
    assert list(map(index_of, images)) == list(range(20)) and images[0].shape == (240, 320, 3)
    assert shown == pytest.approx([*times, 2 * times[-1] - times[-2]], abs=1e-5 if name == "a.mp4" else 1.1e-3)
    assert frames_with_the_box(images) == list(range(6, 16))


def test_chosen_frames_keep_their_times_and_may_be_empty(folder):
    given = folder / "clip.mov", folder / "out/clip.txt"
    images, times = show(*given, "a.mp4", "--frames", 4, 8)
    assert list(map(index_of, images)) == [3, 4, 5, 6, 7] and times == pytest.approx(UNEVEN[3:9] - UNEVEN[3])
    assert list(map(index_of, show(*given, "a.mp4", "--frames", 18, 99)[0])) == [17, 18, 19]
    assert show(*given, "a.png", "--frames", 18, 99).size
    assert show(*given, "a.mp4", "--fps", 7)[1] == pytest.approx(np.arange(21) / 7, abs=1e-5)


@pytest.mark.parametrize("flags", [[], ["--frames", 3, 19]])
def test_frames_may_count_from_zero(folder, flags):
    images, times = show(folder / "clip.mov", write(folder / "zero.txt", rows([0, 1, 7])), "a.mp4", *flags)
    first = 3 if flags else 0
    assert index_of(images[0]) == first and frames_with_the_box(images)[-1] == 8 - first
    assert times[:-1] == pytest.approx(UNEVEN[first:] - UNEVEN[first])


def test_a_phones_video_comes_out_upright(tmp_path):
    upright, _ = moving_squares(EVEN[:3], (320, 400))
    images, _ = show(write_video(tmp_path / "clip.mp4", upright, turn=90), write(tmp_path / "none.txt", ""), "a.mp4")
    assert share_of(upright[2], images[2]) > 0.98 and share_of((0, 0, 255), images[2][45:75, 20:40]) == 1


def test_tracks_that_skip_frames_stay_on_show(folder):
    images, _ = show(folder / "clip.mov", write(folder / "fifth.txt", rows([1, 6, 11])), "a.mp4")
    assert len(images) == 20 and frames_with_the_box(images) == list(range(1, 16))


def test_a_video_as_input_has_the_readings_and_timing_of_its_saved_folder(folder):
    given = folder / "clip.mov", folder / "out/clip.txt"
    assert share_of(pen.INK, show(*given, "a.mp4")[0][7][202:216, 120:140]) == 0
    write(folder / "out/clip/det/det.txt", rows(range(6, 16), -1))
    write(folder / "out/clip/cues/number.txt", "7\n" * 10)
    write(folder / "out/clip/seqinfo.ini", "[Sequence]\nframeRate=5\n")
    images, times = show(*given, "a.mp4")
    assert share_of(pen.INK, images[7][202:216, 120:140]) > 0.2 and times[-1] == 4 and index_of(images[7]) == 7


def test_a_video_overrules_a_folders_frames(folder):
    write(folder / "s/det/det.txt", rows(range(6, 16), -1))
    write_footage(folder / "s/video.mov", EVEN, (200, 220))
    assert show(folder / "s", folder / "out/clip.txt", "a.mp4")[0][0].shape == (220, 200, 3)
    assert show(folder / "s", folder / "out/clip.txt", "a.mp4", "--video", folder / "clip.mov")[0][0].shape[1] == 320


def test_a_blank_canvas_has_the_inputs_size_and_timing(folder):
    images, times = show(folder / "clip.mov", folder / "out/clip.txt", "a.mp4", "--blank")
    assert images[0].shape == (240, 320, 3) and share_of(pen.PANEL, images[0], 5) > 0.9
    assert times[:-1] == pytest.approx(UNEVEN) and frames_with_the_box(images) == list(range(6, 16))
    write(folder / "s/det/det.txt", rows([2], -1))
    write(folder / "s/seqinfo.ini", "[Sequence]\nframeRate=5\nseqLength=3\nimWidth=90000\nimHeight=9000\n")
    images, times = show(folder / "s", write(folder / "one.txt", rows([2])), "a.mp4")
    assert images[0].shape == (384, 3840, 3) and times == pytest.approx([0, 0.2, 0.4, 0.6])


def test_a_bag_keeps_the_times_of_its_stamps(tmp_path):
    frames = walking(2, 12)
    del frames[4:8]
    bag = record(tmp_path / "bag", messages_of(frames, "/yolo"))
    _, times = show(bag, write(tmp_path / "tracks.txt", rows(range(1, 9))), "a.mp4")
    assert times[:-1] == pytest.approx([(frame.stamp - frames[0].stamp) / 1e9 for frame in frames], abs=1e-4)


def test_points_are_pixels_of_a_given_video(folder):
    points = write(folder / "points.csv", "frame,id,x,y\n1,3,250,100\n")
    images, _ = show(folder / "clip.mov", points, "a.mp4")
    assert share_of(COLOR, images[0][98:103, 248:253]) > 0.9 and index_of(images[0]) == 0


@pytest.mark.parametrize(
    ("names", "used", "with_box"),
    [
        (range(1, 7), [3, 4], [3, 4]),
        (range(6), [0, 1], [1, 2]),
        (range(6), [5, 6], [5, 6]),
        (range(500, 506), [502, 503], [3, 4]),
        (range(5, 65, 10), [2, 3], [2, 3]),
        (range(1, 31, 5), [6, 11, 16], [2, 3, 4]),
    ],
    ids=["from 1", "from 0", "from 0 and from 1", "an excerpt", "other names", "every fifth"],
)
def test_every_image_of_a_folder_is_shown(tmp_path, names, used, with_box):
    write(tmp_path / "s/det/det.txt", rows(used, -1))
    (tmp_path / "s/img1").mkdir()
    for index, name in enumerate(names):
        size = (640, 480) if index == 5 and used[-1] < 5 else (320, 240)  # a stray size is scaled to the first
        Image.new("RGB", size, shade(index)[::-1]).save(tmp_path / f"s/img1/{name}.png")
    images, times = show(tmp_path / "s", write(tmp_path / "tracks.txt", rows(used)), "a.mp4", "--fps", 10)
    assert list(map(index_of, images)) == list(range(6)) and frames_with_the_box(images) == with_box
    assert times[-1] == pytest.approx(3 if len(used) == 3 else 0.6)


@pytest.mark.parametrize(("size", "tag_height"), [((321, 181), 12), ((1280, 720), 17), ((3840, 2160), 51)])
def test_tags_grow_with_the_footage_whose_size_is_kept(tmp_path, size, tag_height):
    footage, top = write_footage(tmp_path / "clip.mov", [0], size), size[1] // 2
    (image,), _ = show(footage, write(tmp_path / "tracks.txt", rows([1], box=(100, top, 80, 60))), "a.mp4")
    assert image.shape[1::-1] == size
    is_drawn = np.abs(image[:top, 140].astype(int).sum(axis=1) - sum(shade(0))) > 60
    assert top - is_drawn.argmax() == pytest.approx(tag_height, abs=1)


@pytest.mark.parametrize("name", ["a.mp4", "a.webm"])
def test_the_file_is_tagged_vp9_with_the_same_bytes_each_run(folder, name):
    def content():
        show(folder / "clip.mov", folder / "out/clip.txt", name)
        return (folder / "out/shown" / name).read_bytes()

    first = content()
    assert content() == first
    assert name == "a.webm" or first.index(b"moov") < first.index(b"mdat")
    with av.open(str(folder / "out/shown" / name)) as container:
        codec = container.streams.video[0].codec_context
        assert (codec.name, codec.pix_fmt) == ("vp9", "yuv420p")
        assert (codec.colorspace, codec.color_primaries, codec.color_trc, codec.color_range) == (6, 1, 1, 1)


@pytest.mark.parametrize(("rate", "shown"), [(1e-5, 0.1), (5000, 600)])
def test_an_extreme_rate_becomes_watchable(folder, rate, shown):
    _, times = show(folder / "clip.mov", folder / "out/clip.txt", "a.mp4", "--fps", rate)
    assert times == pytest.approx(np.arange(21) / shown, abs=1e-3)


def test_few_frames_are_held(tmp_path):
    footage, tracks = write_footage(tmp_path / "clip.mov", EVEN, (1280, 720)), write(tmp_path / "t.txt", rows([1]))
    arguments = ["show", str(footage), str(tracks), "-o", str(tmp_path / "a.mp4")]
    assert main(arguments) == 0  # so that the imports are not counted
    tracemalloc.start()
    try:
        assert main(arguments) == 0 and tracemalloc.get_traced_memory()[1] < 10 * 1280 * 720 * 3
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("clip.mp4 out/clip.txt -o clip.mp4", "one of the inputs"),
        ("clip.mp4 out/clip.txt -o link.mp4", "one of the inputs"),
        ("det.txt out/clip.txt --video clip.mp4 -o out/../clip.mp4", "one of the inputs"),
        ("out/clip out/clip.txt --blank -o clip.mp4", "one of the inputs"),
        ("clip.mp4 out/clip.txt -o out/clip/video.webm", "own frames"),
        ("out/clip out/clip.txt -o out/clip/img1/000001.png", "own frames"),
        ("det.txt out/clip.txt --video none.mp4 -o a.mp4", "none.mp4"),
        ("det.txt out/clip.txt --video det.txt -o a.mp4", "video"),
        ("clip.mp4 late.txt -o a.mp4", "after 20 frames; frame 21 is needed"),
        ("clip.mp4 out/clip.txt -o a.mp4 --frames 21 30", "nothing in frames"),
        ("clip.mp4 solid.csv -o a.mp4", "add --blank"),
    ],
)
def test_a_refusal_is_one_line_and_changes_no_file(folder, monkeypatch, capsys, arguments, cause):
    def contents():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    monkeypatch.chdir(folder)
    (folder / "clip.mov").rename("clip.mp4")
    write(folder / "out/clip/det/det.txt", rows([6], -1))
    write(folder / "out/clip/seqinfo.ini", "[Sequence]\nframeRate=5\n")
    write(folder / "late.txt", rows([21]))
    write(folder / "solid.csv", "frame,id,x,y,z,length,width,height,yaw\n1,1,0,0,0,4,2,2,0\n")
    for link in ("link.mp4", "out/clip/video.mp4"):
        (folder / link).symlink_to(folder / "clip.mp4")
    before = contents()
    assert main(["show", *arguments.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and contents() == before


def test_a_full_disk_leaves_the_earlier_video(folder):
    earlier = write(folder / "a.mp4", "earlier")
    code = (
        "import resource, sys; from lp_tracker._cli.main import main; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (900, 900)); sys.exit(main(sys.argv[1:]))"
    )
    arguments = "show", folder / "clip.mov", folder / "out/clip.txt", "-o", earlier
    done = subprocess.run([sys.executable, "-B", "-c", code, *arguments], capture_output=True, text=True)
    (line,) = done.stderr.splitlines()
    assert done.returncode and "a.mp4" in line and "too large" in line
    assert earlier.read_text() == "earlier" and not list(folder.glob(".*"))


def test_without_pyav_the_error_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(ValueError, match="pip install av"):
        files.write_video(tmp_path / "a.mp4", iter([pen.blank(8, 8)]), np.arange(2.0), 1)
