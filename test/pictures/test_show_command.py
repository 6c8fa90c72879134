import numpy as np
import pytest
from PIL import Image
from shown import share_of, show, write

import lp_tracker as lp
from lp_tracker._cli.main import main
from lp_tracker._formats.tracks import read_tracks
from lp_tracker._pictures import files, pen
from lp_tracker._pictures.readings import chosen_cue, track_readings
from lp_tracker._pictures.scene import Scene
from lp_tracker._pictures.timeline import LANE_HEIGHT, Lane, draw_timeline

FRAMES = range(1, 21)
BACKDROP = (40, 120, 40)


def box_rows(ids, unit=1, frames=FRAMES):
    """Two targets that walk to the right, at heights 100 and 400, in an image of 1280 × 720."""
    return "".join(
        f"{frame},{track_id},{(100 + 20 * step) * unit},{top * unit},{60 * unit},{150 * unit},0.9\n"
        for step, frame in enumerate(frames, 1)
        for track_id, top in zip(ids, (100, 400), strict=True)
    )


@pytest.fixture
def walk(tmp_path):
    """A sequence, and beside it `tracks.txt`. The lower target's number is read in frames 10 and 11."""
    write(tmp_path / "walk/det/det.txt", box_rows((-1, -1)))
    write(tmp_path / "walk/seqinfo.ini", "[Sequence]\nframeRate=10\nimWidth=1280\nimHeight=720\n")
    numbers = {10: "-\n7\n", 11: "-\n7\n", 18: "8\n1\n", 19: "9\n-\n"}
    write(tmp_path / "walk/cues/number.txt", "".join(numbers.get(frame, "-\n-\n") for frame in FRAMES))
    write(tmp_path / "walk/cues/team.txt", "red\nblue\n" * len(FRAMES))
    write(tmp_path / "tracks.txt", box_rows((3, 5)))
    return tmp_path / "walk"


def test_a_video_has_boxes_tags_trails_and_readings(walk):
    images, times = show(walk, walk.parent / "tracks.txt", "a.mp4")
    assert times == pytest.approx(np.arange(len(FRAMES) + 1) / 10) and images[0].shape == (720, 1280, 3)
    tenth = images[9]  # the boxes span x from 300 to 360
    for track_id, top in ((3, 100), (5, 400)):
        color = pen.id_color(track_id)
        assert share_of(color, tenth[top + 20 : top + 130, 300]) > 0.9  # the box
        assert share_of(color, tenth[top - 15 : top - 2, 324:336]) > 0.3  # the tag
        assert share_of(color, tenth[top + 150, 160:290]) > 0.9  # the trail
        assert share_of(color, tenth[top + 150, 400:]) == 0  # and nothing of the future
    assert share_of(pen.INK, tenth[554:568, 324:336]) > 0.3
    assert share_of(pen.INK, tenth[254:268, 324:336]) == share_of(pen.INK, images[8][554:568]) == 0


def test_frames_are_the_backdrop_unless_blank_is_asked_for(walk):
    (walk / "img1").mkdir()
    for frame in FRAMES:
        Image.new("RGB", (1280, 720), BACKDROP[::-1]).save(walk / f"img1/{frame:06}.jpg")
    tracks = walk.parent / "tracks.txt"
    images, _ = show(walk, tracks, "a.mp4", "--frames", "5", "8")
    assert len(images) == 4 and share_of(BACKDROP, images[0], 10) > 0.9
    assert share_of(pen.id_color(3), images[0][120:230, 200]) > 0.9
    assert share_of(pen.PANEL, show(walk, tracks, "b.mp4", "--blank", "--frames", "5", "8")[0][0], 10) > 0.9
    assert share_of(np.multiply(BACKDROP, 0.45), show(walk, tracks, "a.png"), 5) > 0.5
    (walk / "img1/000020.jpg").unlink()
    assert main(["show", str(walk), str(tracks), "-o", str(walk.parent / "cut.mp4")]) == 2
    assert not (walk.parent / "cut.mp4").exists()


def test_a_picture_has_each_path_and_a_lane_with_its_marks(walk):
    picture = show(walk, walk.parent / "tracks.txt", "a.png")
    paths, lanes = picture[:765], picture[810:]
    for track_id, feet in ((3, 250), (5, 550)):
        assert share_of(pen.id_color(track_id), paths[feet + 45, 160:300]) > 0.8
        assert share_of(pen.id_color(track_id), lanes, 0) > 0.1
    assert share_of(pen.ALARM, lanes, 0) > 0
    assert share_of(pen.ALARM, show(walk, walk.parent / "tracks.txt", "a.png", "--cue", "team")[810:], 0) == 0


def test_readings_go_to_the_track_at_their_place(walk):
    detections, tracks = lp.read(walk), read_tracks(walk.parent / "tracks.txt")
    assert chosen_cue(detections, None) == "number"
    readings = track_readings(detections, tracks, "number")
    found = {(f, i): reading for f, i, reading in zip(tracks.frames, tracks.ids, readings, strict=True) if reading}
    assert found == {(10, 5): "7", (11, 5): "7", (18, 3): "8", (18, 5): "1", (19, 3): "9"}
    upper = tracks[tracks.ids == 3]  # an untracked target's readings go to nobody
    assert set(track_readings(detections, upper, "number")) == {None, "8", "9"}


def test_a_lane_breaks_at_gaps_and_marks_stand_at_their_time():
    frames = np.r_[1:41, 61:101]
    lane = Lane("", frames, np.where(frames > 80, 2, 1), np.where(frames == 21, "7", None))
    image = draw_timeline([lane], (1, 100), 10, 1, 1051)  # 10 pixels a frame, from x = 31
    bar, marks = image[LANE_HEIGHT - 6, 31:], image[6, 31:]
    assert [tuple(bar[x]) for x in (205, 505, 705, 905)] == [
        pen.id_color(1),
        pen.PANEL,
        pen.id_color(1),
        pen.id_color(2),
    ]
    assert np.flatnonzero((marks == pen.INK).all(axis=1)).tolist() == [200]


def test_a_rig_is_seen_from_above_with_the_readings_of_its_cameras(tmp_path):
    corners = "[[[100, 700], [0, 0]], [[1180, 700], [10, 0]], [[900, 200], [10, 8]], [[380, 200], [0, 8]]]"
    camera = f"{{image_size: [1280, 720], points: {corners}}}"
    write(tmp_path / "rig/rig.yaml", f"frame_rate: 10\narea: [0, 0, 10, 8]\ncameras:\n  side: {camera}\n")
    write(tmp_path / "rig/side/det/det.txt", "1,-1,70,550,60,150,0.9\n1,-1,880,100,40,100,0.9\n")
    write(tmp_path / "rig/side/cues/number.txt", "4\n9\n")
    tracks = write(tmp_path / "rig.csv", "frame,id,x,y\n1,1,9.8,7.8\n1,2,0.2,0.2\n2,1,5,6\n2,2,1,1\n")
    scene = Scene(lp.read(tmp_path / "rig"), read_tracks(tracks), 10, "number")
    assert scene.readings.tolist() == ["9", "4", None, None]
    images, _ = show(tmp_path / "rig", tracks, "a.mp4")
    assert share_of(pen.id_color(1), images[1][199:205, 637:643]) > 0.9  # x is in the middle, and y points up
    assert show(tmp_path / "rig", tracks, "a.png").shape[1] == 1280


@pytest.mark.parametrize(
    ("detections", "tracks"),
    [
        (box_rows((-1, -1), unit=1 / 1280), box_rows((3, 5), unit=1 / 1280)),
        (box_rows((-1, -1), unit=6), box_rows((3, 5), unit=6)),
        (box_rows((-1, -1), frames=range(0, 100, 5)), box_rows((3, 5), frames=range(0, 100, 5))),
        (box_rows((-1, -1), frames=range(10**9, 10**9 + 20)), box_rows((3, 10**9), frames=range(10**9, 10**9 + 20))),
        (box_rows((-1, -1)) + "3,-1,nan,0,0,0,1\n", box_rows((3, 5)) + "3,7,300,480,0,0,1\n"),
        ("frame,x,y\n1,500000,4e6\n20,500001,4e6\n", "frame,id,x,y\n1,3,500000,4e6\n20,3,500001,4e6\n"),
    ],
    ids=["0 to 1", "8K", "every fifth frame", "large numbers", "broken boxes", "points"],
)
def test_any_unit_and_numbering_is_drawn(tmp_path, detections, tracks):
    source, tracks = write(tmp_path / "det.txt", detections), write(tmp_path / "tracks.txt", tracks)
    images, _ = show(source, tracks, "a.mp4")
    assert len(images) == 20 and share_of(pen.id_color(3), images[-1]) > 0
    assert share_of(pen.id_color(3), show(source, tracks, "a.png"), 0) > 0


def test_empty_files_and_odd_readings_are_drawn(walk):
    empty = write(walk.parent / "empty.txt", "")
    for source in (walk, empty):
        assert show(source, empty, "a.png").size and show(source, empty, "a.mp4")[0]
    write(walk / "cues/number.txt", f"Müller 七\n{'x' * 200}\n" * len(FRAMES))
    np.save(walk / "cues/look.npy", np.ones((2 * len(FRAMES), 3)))
    for cue in ("number", "look"):
        assert share_of(pen.INK, show(walk, walk.parent / "tracks.txt", "a.png", "--cue", cue)[812:819, 300:], 0) > 0


@pytest.mark.parametrize(
    ("tracks", "output", "flags", "cause"),
    [
        (box_rows((3, 5)), "a.gif", [], ".mp4 or .png"),
        (box_rows((3, 5)), "walk/video.mp4", [], "the sequence's own frames"),
        (box_rows((3, 5)), "a.png", ["--cue", "nubmer"], "the input has number, team"),
        (box_rows((3, 5)), "a.png", ["--frames", "50", "60"], "nothing in frames 50 to 60"),
        ("frame,id,x,y\n1,1,0,0\n", "a.png", [], "on the ground"),
        (box_rows((3, 5), frames=[1, 10**9]), "a.mp4", [], "use --frames"),
    ],
    ids=["suffix", "own video", "cue", "frames", "ground", "too long"],
)
def test_bad_input_gives_one_line_and_no_file(walk, capsys, tracks, output, flags, cause):
    tracks = write(walk.parent / "tracks.txt", tracks)
    assert main(["show", str(walk), str(tracks), "-o", str(walk.parent / output), *flags]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and not (walk.parent / output).exists()


def test_an_interrupted_video_leaves_the_earlier_one(tmp_path):
    def images():
        yield pen.blank(32, 32)
        raise KeyboardInterrupt

    earlier = write(tmp_path / "a.mp4", "earlier")
    with pytest.raises(KeyboardInterrupt):
        files.write_video(earlier, images(), np.arange(3.0), 25)
    assert list(tmp_path.iterdir()) == [earlier] and earlier.read_text() == "earlier"
