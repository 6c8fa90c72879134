"""Real detectors of `transformers`, from a video to tracks. `.ci/detect` runs these, and downloads DETR."""

import copy
import json
import shutil
import signal
import sqlite3
import subprocess
import sys
import time

import numpy as np
import pytest
from file_scenes import files_in, rows_in, run, write
from video_scenes import moving_squares, write_video

import lp_tracker as lp
from lp_tracker._detect.model import DEFAULT_DETECTOR, Detector
from lp_tracker._formats.frames import stream_frames

torch = pytest.importorskip("torch")
transformers = pytest.importorskip("transformers")

DETR = "facebook/detr-resnet-50"
FRAMES = 21
COMMAND = [sys.executable, "-c", "import sys; from lp_tracker._cli.main import main; sys.exit(main())"]
CLASSES = {"id2label": {label: "person" if not label else f"thing {label}" for label in range(80)}}
SMALL = {"encoder_layers": 1, "decoder_layers": 2, **CLASSES}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved_frames(store):
    try:
        return sqlite3.connect(f"file:{store}?mode=ro", uri=True).execute("SELECT count(*) FROM frames").fetchone()[0]
    except sqlite3.OperationalError:
        return 0


def test_detr_tracks_the_people_of_a_phones_video_though_it_is_killed_midway(tmp_path, data):
    sequence = data / "paper/TUD-Stadtmitte"
    images = (image for _, image in stream_frames(sequence, range(1, FRAMES + 1)))
    write_video(tmp_path / "clip.mp4", images, rate=25, turn=90)
    arguments = ["track", "clip.mp4", "-o", "out", "--detector", DETR, "--every", "5", "--classes", "person"]
    with subprocess.Popen([*COMMAND, *arguments]) as process:
        while saved_frames("out/clip/detections.sqlite") < 2 and process.poll() is None:
            time.sleep(0.05)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    status, _, messages = run(*arguments)
    assert status == 0 and "frames have saved detections" in messages[0]
    assert set(lp.read("out/clip").frames) == {1, 6, 11, 16, 21} and set(lp.read("out/clip").classes) == {"person"}
    truth = rows_in(sequence / "gt/gt.txt")
    np.savetxt("truth.txt", truth[truth[:, 0] <= FRAMES], "%g", ",")
    assert json.loads(run("eval", "truth.txt", "out/clip.txt", "--json")[1])["IDF1"] > 75  # one of the eight is hidden
    check = "import sys; from lp_tracker._cli.main import main; assert not main() and 'torch' not in sys.modules"
    subprocess.run([sys.executable, "-c", check, *arguments], check=True)


def dfine_small():
    """The default's architecture, by the figures in the script of `transformers` that converted its weights."""
    backbone = transformers.HGNetV2Config(
        stem_channels=[3, 16, 16],
        hidden_sizes=[128, 256, 512, 1024],
        stage_in_channels=[16, 64, 256, 512],
        stage_mid_channels=[16, 32, 64, 128],
        stage_out_channels=[64, 256, 512, 1024],
        stage_num_blocks=[1, 1, 2, 1],
        stage_numb_of_layers=[3, 3, 3, 3],
        use_learnable_affine_block=True,
        out_indices=[2, 3, 4],
    )
    return transformers.DFineConfig(
        backbone_config=backbone,
        encoder_in_channels=[256, 512, 1024],
        decoder_layers=3,
        decoder_n_points=[3, 6, 3],
        hidden_expansion=0.5,
        depth_mult=0.34,
        **CLASSES,
    )


def resnet(*stages):
    return transformers.ResNetConfig(embedding_size=8, hidden_sizes=[8] * 4, depths=[1] * 4, out_indices=list(stages))


ARCHITECTURES = {
    "dfine": lambda: (dfine_small(), transformers.RTDetrImageProcessor()),
    "rtdetr": lambda: (transformers.RTDetrV2Config(**SMALL), transformers.RTDetrImageProcessor()),
    "conditional": lambda: (
        transformers.ConditionalDetrConfig(backbone_config=resnet(4), **SMALL),
        transformers.ConditionalDetrImageProcessor(),
    ),
    "yolos": lambda: (
        transformers.YolosConfig(hidden_size=24, num_hidden_layers=1, **CLASSES),
        transformers.YolosImageProcessor(size={"shortest_edge": 128, "longest_edge": 256}),
    ),
}


def save(folder, architecture):
    torch.manual_seed(0)
    config, processor = ARCHITECTURES[architecture]()
    model = transformers.AutoModelForObjectDetection.from_config(config)
    model.save_pretrained(folder)
    processor.save_pretrained(folder)
    return model


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_a_folder_with_random_weights_goes_from_a_video_to_a_sequence(tmp_path, architecture):
    save(tmp_path / "model", architecture)
    write_video(tmp_path / "clip.mp4", moving_squares([0, 0.1])[0])
    assert run("track", "clip.mp4", "-o", "out", "--detector", "model")[0] == 0
    detections = lp.read("out/clip")
    assert set(detections.frames) == {1, 2} and set(detections.classes) <= set(CLASSES["id2label"].values())


def test_the_defaults_output_is_decoded_to_pixels_of_the_frame(tmp_path):
    assert "dfine-small" in DEFAULT_DETECTOR
    weights = sum(parameter.numel() for parameter in save(tmp_path / "model", "dfine").parameters())
    assert 10e6 < weights < 11e6
    detector = Detector(str(tmp_path / "model"))

    def answer(module, inputs, outputs):
        outputs.logits[:] = -6
        outputs.logits[0, 7, [0, 3]] = torch.tensor([2.0, 0.0])  # one query may score for several classes
        outputs.logits[0, 9, 5] = 1
        outputs.pred_boxes[0, [7, 9]] = torch.tensor([[0.25, 0.5, 0.1, 0.5], [0.9, 0.1, 0.2, 0.2]])

    detector._model.register_forward_hook(answer)
    found = detector(np.zeros((200, 1000, 3), np.uint8))
    assert found["label"].tolist() == [0, 5]
    np.testing.assert_allclose(found["box"], [[200, 50, 300, 150], [800, 0, 1000, 40]], atol=1e-3)
    np.testing.assert_allclose(found["score"], [0.881, 0.731], atol=1e-3)


def test_what_is_no_detector_is_refused_in_one_line(tmp_path):
    write_video(tmp_path / "clip.mp4", moving_squares([0])[0])
    save(tmp_path / "whole", "yolos").vit.save_pretrained(shutil.copytree("whole", "headless"))
    (shutil.copytree(tmp_path / "whole", tmp_path / "cut") / "model.safetensors").write_bytes(b"cut")
    transformers.ResNetConfig().save_pretrained("classifier")
    transformers.Owlv2Config().save_pretrained("owl")
    write(tmp_path / "yolo.pt", "weights")
    write(tmp_path / "custom/config.json", '{"model_type": "mine", "auto_map": {"AutoConfig": "code.Mine"}}')
    write(tmp_path / "custom/code.py", "open('ran', 'w')")
    for name, cause in {
        "headless": "is no trained detector",
        "cut": "no detector can be loaded from this folder",
        "custom": "no detector can be loaded from this folder",
        "classifier": "is no object detector",
        "owl": "zero-shot",
        "yolo.pt": "not a file",
        "no/such/folder": "is no folder",
    }.items():
        status, _, (message,) = run("track", "clip.mp4", "-o", "out", "--detector", name)
        assert status == 2 and cause in message, message
    assert not (tmp_path / "out").exists() and not (tmp_path / "ran").exists()


@pytest.fixture
def small(tmp_path):
    """A model's folder, three images, and the CPU's boxes in them."""
    save(tmp_path / "model", "yolos")
    images = list(moving_squares([0, 0.1, 0.2])[0])
    return "model", images, [found.tobytes() for found in map(Detector("model", "cpu"), images)]


# No machine has a hundred GPUs, so the model cannot move there. It does move to `meta`, which has no numbers to give.
@pytest.mark.parametrize("device", ["cuda:99", "xpu:99", "meta"])
def test_a_device_that_fails_gives_one_warning_and_the_cpus_files(tmp_path, device):
    save(tmp_path / "model", "yolos")
    write_video(tmp_path / "clip.mp4", moving_squares([0, 0.1])[0])
    assert run("track", "clip.mp4", "-o", "cpu", "--detector", "model", "--device", "cpu")[0] == 0
    status, _, messages = run("track", "clip.mp4", "-o", "out", "--detector", "model", "--device", device)
    assert status == 0 and sum(f"cannot run on {device}, so it goes on with the CPU" in line for line in messages) == 1
    assert files_in(tmp_path / "out") == files_in(tmp_path / "cpu")


def run_out_of_memory(module, inputs, outputs):
    torch.empty(2**50)


def give_no_numbers(module, inputs, outputs):
    outputs.logits[:] = torch.nan


@pytest.mark.parametrize("mishap", [run_out_of_memory, give_no_numbers])
def test_a_failure_in_mid_run_loses_no_frame(small, mishap, caplog):
    """A second copy on the CPU stands in for a GPU that works at first."""
    name, images, expected = small
    detector = Detector(name, "cpu")
    detector._on_device = copy.deepcopy(detector._model)
    found = [detector(images[0]).tobytes()]
    assert "cannot run" not in caplog.text
    detector._on_device.register_forward_hook(mishap)
    found += [detector(image).tobytes() for image in images[1:]]
    assert found == expected and caplog.text.count("goes on with the CPU") == 1


class WithoutFloat64(torch.Tensor):
    """Stands in for a tensor on Apple's GPU, until it is moved to the CPU."""

    @classmethod
    def __torch_function__(cls, function, types, args=(), kwargs=None):
        result = super().__torch_function__(function, types, args, kwargs)
        if function is torch.Tensor.to and args[1:] == ("cpu",):
            return result.as_subclass(torch.Tensor)
        if isinstance(result, torch.Tensor) and result.dtype == torch.float64:
            raise TypeError("the MPS framework doesn't support float64")
        return result


def test_decoding_that_needs_float64_does_not_cost_the_gpu(small, caplog, monkeypatch):
    def leave_on_the_gpu(module, inputs, outputs):
        outputs.pred_boxes = outputs.pred_boxes.as_subclass(WithoutFloat64)

    def decode_in_float64(outputs, **options):
        outputs.pred_boxes = outputs.pred_boxes.double().float()
        return decode(outputs, **options)

    name, images, expected = small
    detector = Detector(name, "cpu")
    detector._on_device, decode = copy.deepcopy(detector._model), detector._processor.post_process_object_detection
    detector._on_device.register_forward_hook(leave_on_the_gpu)
    monkeypatch.setattr(detector._processor, "post_process_object_detection", decode_in_float64)
    assert detector(images[0]).tobytes() == expected[0] and "cannot run" not in caplog.text


@pytest.mark.parametrize("device", ["gpu", "cuda:x", "cuda:-1", ""])
def test_a_name_that_torch_does_not_know_is_refused(device):
    status, _, (message,) = run("track", "clip.mp4", "-o", "out", "--device", device)
    assert status == 2 and "--device takes a name such as" in message
