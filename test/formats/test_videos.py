from fractions import Fraction

import av
import numpy as np
import pytest
from PIL import Image
from video_scenes import TURNS, greys, write_video

import lp_tracker as lp
from lp_tracker._formats.frames import stream_frames
from lp_tracker._formats.inputs import read_without_pins
from lp_tracker._formats.timing import timing_of
from lp_tracker._formats.videos import decode_video, index_video

UNEVEN = np.r_[0, np.cumsum([1 / 30] * 8 + [1 / 10] * 5 + [1 / 30] * 6)]
REORDERED = {"bf": "2"}


def levels(path):
    return [round(frame.pixels().mean() / 8) for frame in decode_video(path)]


def decoded_times(path):
    return index_video(path).times_from(np.array([frame.stamp for frame in decode_video(path)]))


@pytest.mark.parametrize("turn", TURNS)
def test_a_phones_video_comes_out_upright(tmp_path, turn):
    upright = np.zeros((96, 64, 3), np.uint8)
    upright[:32, :16] = (0, 0, 255)
    path = write_video(tmp_path / "phone.MOV", [upright] * 2, turn=turn)
    assert index_video(path).size == (64, 96)
    for _, image in stream_frames(path, [1, 2]):
        assert np.abs(image.astype(int) - upright).mean() < 4


@pytest.mark.parametrize("name", ["a.avi", "a.mkv"])
def test_a_title_that_is_not_utf_8_does_no_harm(tmp_path, name):
    path = write_video(tmp_path / name, greys(3))
    path.write_bytes(path.read_bytes().replace(b"Lavf", "Café".encode("latin-1")))  # the tag that names the muxer
    assert b"Caf\xe9" in path.read_bytes() and levels(path) == [0, 1, 2]


@pytest.mark.parametrize("turn", [90, 180, 270])
def test_opencv_turns_them_the_same_way(tmp_path, turn):
    cv2 = pytest.importorskip("cv2")
    upright = np.zeros((96, 64, 3), np.uint8)
    upright[:32, :16] = 255
    capture = cv2.VideoCapture(str(write_video(tmp_path / "phone.mp4", [upright] * 2, turn=turn)))
    capture.set(cv2.CAP_PROP_ORIENTATION_AUTO, 1)
    assert np.abs(capture.read()[1].astype(int) - upright).mean() < 4


@pytest.mark.parametrize("name", ["a.mp4", "a.mov", "a.mkv", "a.ts"])
def test_a_varying_rate_keeps_its_times(tmp_path, name):
    path = write_video(tmp_path / name, greys(len(UNEVEN)), UNEVEN + 0.5, rate=30, options=REORDERED)
    assert levels(path) == list(range(len(UNEVEN)))
    np.testing.assert_allclose(decoded_times(path), UNEVEN, atol=1e-3)
    timing = timing_of(path, lp.Config())
    assert timing.length == len(UNEVEN) and timing.frame_rate == pytest.approx(30, abs=0.7)
    np.testing.assert_allclose(timing.times_of([1, 11, 20]) - 1 / timing.frame_rate, UNEVEN[[0, 10, 19]], atol=1e-3)
    np.testing.assert_allclose(np.diff(timing.times_of([0, 10, 19, 22])), [*np.diff(UNEVEN[[0, 10, 19]]), 0.1], 0.03)
    assert timing_of(path, lp.Config(frame_rate=4)).times_of([1, 11]).tolist() == [0.25, 2.75]


@pytest.mark.parametrize(
    ("name", "codec", "options"),
    [
        ("a.mp4", "mpeg4", REORDERED),
        ("a.avi", "mpeg4", REORDERED),
        ("a.avi", "mjpeg", None),
        ("a.webm", "libvpx-vp9", None),
        ("a.mpg", "mpeg2video", REORDERED),
        ("12:30 100%d é.mkv", "mpeg4", None),
    ],
)
def test_a_steady_video_has_a_rate_and_every_frame(tmp_path, name, codec, options):
    path = write_video(tmp_path / name, greys(30), rate=Fraction(30000, 1001), codec=codec, options=options)
    timing = timing_of(path, lp.Config())
    assert (timing.frame_rate, timing.length, timing.own_times) == (pytest.approx(29.97, abs=0.03), 30, None)
    assert levels(path) == list(range(30))
    np.testing.assert_allclose(np.diff(decoded_times(path)), 1 / 29.97, atol=1e-3)


def test_a_trimmed_video_starts_where_a_player_starts(tmp_path):
    """A phone trims by an edit list, and keeps the frames from the key frame before."""
    whole = write_video(tmp_path / "whole.mp4", greys(20))
    with av.open(str(whole)) as source, av.open(str(tmp_path / "trimmed.mp4"), "w") as trimmed:
        stream = trimmed.add_stream_from_template(source.streams.video[0])
        for packet in source.demux():
            if packet.size:
                packet.pts = packet.dts = packet.pts - round(0.3 / packet.time_base)
                packet.stream = stream
                trimmed.mux(packet)
    assert levels(tmp_path / "trimmed.mp4") == list(range(3, 20))
    assert len(index_video(tmp_path / "trimmed.mp4").times) == 17


def test_recordings_joined_end_to_end_go_on_in_time_and_keep_their_size(tmp_path):
    parts = [
        write_video(tmp_path / f"{width}.ts", greys(30, (width, 48)), rate=10, codec="libx264") for width in (64, 96)
    ]
    joined = tmp_path / "joined.ts"
    joined.write_bytes(b"".join(part.read_bytes() for part in parts))
    np.testing.assert_allclose(index_video(joined).times, np.arange(60) / 10, atol=1e-3)
    assert {frame.pixels().shape for frame in decode_video(joined)} == {(48, 64, 3)}


def test_a_video_that_was_cut_short_gives_what_it_has_and_says_so(tmp_path, caplog):
    noise = np.random.default_rng(0).integers(0, 255, (20, 48, 64, 3), np.uint8)
    path = write_video(tmp_path / "a.mp4", noise, movflags="faststart")
    assert len(levels(path)) == 20 and not caplog.text
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert 5 < len(levels(path)) < 15
    assert "cut short" in caplog.text


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.mp4", b""), ("a.mp4", b"no video"), ("det.txt", b"1,-1,10,20,30,40,0.9\n" * 500), ("a.mkv", None)],
)
def test_what_is_no_video_is_refused(tmp_path, name, content):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(lp.InputError, match=f"{name}: .*(video|no such file)"):
        index_video(tmp_path / name)


def test_a_list_of_other_videos_is_no_video(tmp_path):
    write_video(tmp_path / "real.mp4", greys(3))
    (tmp_path / "list.mp4").write_text("ffconcat version 1.0\nfile real.mp4\n")
    with pytest.raises(lp.InputError, match=r"list\.mp4"):
        index_video(tmp_path / "list.mp4")


def test_a_detection_file_takes_times_size_and_colours_from_its_video(tmp_path, caplog):
    video = write_video(tmp_path / "a.mp4", greys(len(UNEVEN)), UNEVEN, rate=30)
    (tmp_path / "det.txt").write_text("".join(f"{frame},-1,10,5,20,30,0.9\n" for frame in (1, 9, 12)))
    detections = read_without_pins(tmp_path / "det.txt", lp.Config(color=True), video=video)
    np.testing.assert_allclose(np.diff(detections.times), [8 / 30, 0.3], atol=1e-3)
    assert (detections.image_size, detections.last_frame) == ((64, 48), len(UNEVEN))
    assert len(detections.cues) == 1 and not caplog.text


def write_sequence(folder, seqinfo, times):
    (folder / "det").mkdir(parents=True)
    (folder / "det/det.txt").write_text("1,-1,10,5,20,30,0.9\n3,-1,10,5,20,30,0.9\n")
    (folder / "seqinfo.ini").write_text(f"[Sequence]\nframeRate=10\n{seqinfo}")
    (folder / "times.txt").write_text(times)
    return folder


def test_a_folder_keeps_its_timing_unless_it_names_a_file_of_times(tmp_path):
    folder = write_sequence(tmp_path / "old", "", "0\n0.1\n0.7\n")
    write_video(folder / "video.mp4", greys(3), rate=25)
    assert lp.read(folder).times.tolist() == [0.1, 0.3]
    folder = write_sequence(tmp_path / "new", "frameTimes=times.txt\n", "# s\r\n5\r\n5,1\r\n\r\n5.7\r\n")
    np.testing.assert_allclose(lp.read(folder).times, [0.1, 0.8])
    assert lp.read(folder, lp.Config(frame_rate=2)).times.tolist() == [0.5, 1.5]


@pytest.mark.parametrize(
    ("name", "times", "cause"),
    [
        ("times.txt", "0\n0.2\n0.2\n", "line 3: times must rise"),
        ("times.txt", "0\nsoon\n", "line 2: expected a frame's time"),
        ("times.txt", "0\nnan\n", "line 2: expected a frame's time"),
        ("times.txt", "\n", "holds no times"),
        ("gone.txt", "", "no such file"),
        ("../times.txt", "", "a file beside it"),
    ],
)
def test_bad_times_are_refused(tmp_path, name, times, cause):
    with pytest.raises(lp.InputError, match=cause):
        lp.read(write_sequence(tmp_path, f"frameTimes={name}\n", times))


def test_reading_a_video_says_how_to_get_its_detections(tmp_path):
    with pytest.raises(lp.InputError, match=r"lp-tracker track.*OUT/clip"):
        lp.read(write_video(tmp_path / "clip.mp4", greys(2)))


def test_images_are_turned_by_their_tag_and_may_have_16_bits(tmp_path):
    (tmp_path / "img1").mkdir()
    tags = Image.Exif()
    tags[0x0112] = 6
    Image.new("RGB", (64, 48), (255, 0, 0)).save(tmp_path / "img1/1.jpg", exif=tags)
    Image.fromarray(np.full((48, 64), 0x8000, np.uint16)).save(tmp_path / "img1/2.png")
    turned, deep = (image for _, image in stream_frames(tmp_path, [1, 2]))
    assert turned.shape == (64, 48, 3) and turned[0, 0].argmax() == 2
    assert deep.shape == (48, 64, 3) and (deep == 128).all()
