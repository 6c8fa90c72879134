"""An object detector of `transformers`. No other module imports torch."""

import contextlib
import copy
import functools
import os
import re
import sys
import warnings
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from lp_tracker._base.arrays import Records
from lp_tracker._base.errors import InputError, how_to_install, log
from lp_tracker._detect.boxes import distinct_boxes
from lp_tracker._formats.text import error_at, shown

DEFAULT_DETECTOR = "ustc-community/dfine-small-coco"
_CAUSE_CHARACTERS = 300
_USUAL_DEVICE = re.compile(r"(cpu|cuda|mps|xpu)(:(0|[1-9][0-9]?))?")


class Source(NamedTuple):
    """A model on the Hugging Face hub, or a folder with a digest of its files."""

    name: str
    weights: str = ""


class Detector:
    """Code that comes with a model is never run.

    A GPU gets a copy of the model, since one that has failed may not give its weights back.
    """

    def __init__(self, name: str, device: str | None = None) -> None:
        try:
            import torch
            import transformers
        except ImportError as error:
            cause = f"a video needs the extra `detect`, and {error.name or error} is missing"
            raise InputError(f"{cause}; {how_to_install('detect')}") from None
        with _loading(name):
            config = transformers.AutoConfig.from_pretrained(name, trust_remote_code=False)
            _check_kind(name, config)
            self._processor = transformers.AutoImageProcessor.from_pretrained(name, trust_remote_code=False)
            model, report = transformers.AutoModelForObjectDetection.from_pretrained(
                name, trust_remote_code=False, output_loading_info=True
            )
        _check_weights(name, {key for key, _ in model.named_parameters()}, set(report["missing_keys"]))
        self.labels = {int(label): str(text) for label, text in model.config.id2label.items()}
        self._model = model.float().eval()
        self._device, self._on_device = torch.device(device or _best_device()), None
        if self._device.type != "cpu":
            with self._or_else_the_cpu():
                self._on_device = copy.deepcopy(self._model).to(self._device)
        self._model.to(memory_format=torch.channels_last)  # the CPU's convolutions are faster so
        log.info("detecting with %s on %s", name, "the CPU" if self._on_device is None else self._device)

    def __call__(self, image: np.ndarray) -> Records:
        """The boxes in an RGB image, in its pixels. They are decoded on the CPU, since Apple's GPUs have no float64."""
        import torch

        with torch.inference_mode():
            outputs = self._outputs(
                self._processor(images=image, input_data_format="channels_last", return_tensors="pt")
            )
            size = torch.tensor([image.shape[:2]])
            (found,) = self._processor.post_process_object_detection(outputs, threshold=0.0, target_sizes=size)
        return distinct_boxes(*(found[key].numpy() for key in ("boxes", "scores", "labels")))

    def _outputs(self, inputs: Mapping[str, Any]) -> Any:
        if self._on_device is not None:
            with self._or_else_the_cpu():
                outputs = self._on_device(**_moved(inputs, self._device))
                outputs = type(outputs)(**_moved(outputs, "cpu"))  # a GPU may report its failure only now
                if outputs.logits.isnan().any() or outputs.pred_boxes.isnan().any():
                    raise FloatingPointError("its output is not a number")
                return outputs
        return self._model(**inputs)

    @contextlib.contextmanager
    def _or_else_the_cpu(self) -> Iterator[None]:
        """If the block fails, give the device up. Each backend has kinds of error of its own."""
        try:
            yield
        except Exception as error:
            self._on_device = None
            log.warning("the detector cannot run on %s, so it goes on with the CPU (%s)", self._device, _cause(error))


@functools.lru_cache(maxsize=1)
def load_detector(source: Source, device: str | None) -> Detector:
    """Once for all the videos of a batch."""
    return Detector(source.name, device)


def checked_device(name: str) -> str:
    """Only a rare name needs torch, which is slow to load and which saved detections do without."""
    device = name.strip().lower()
    if not _USUAL_DEVICE.fullmatch(device):
        try:
            import torch

            torch.device(device)
        except (ImportError, RuntimeError):
            raise InputError(
                f"--device takes a name such as cpu, cuda, cuda:1, mps or xpu, not {shown(name)}"
            ) from None
    return device


def _moved(values: Mapping[str, Any], device: Any) -> dict[str, Any]:
    import torch

    return {key: value.to(device) if torch.is_tensor(value) else value for key, value in values.items()}


def _cause(error: Exception) -> str:
    return " ".join(str(error).split())[:_CAUSE_CHARACTERS]


def _best_device() -> str:
    import torch

    backends = {"cuda": torch.cuda, "mps": torch.backends.mps, "xpu": getattr(torch, "xpu", None)}
    return next((name for name, backend in backends.items() if backend and backend.is_available()), "cpu")


def _check_kind(name: str, config: Any) -> None:
    import transformers

    if type(config) in transformers.MODEL_FOR_OBJECT_DETECTION_MAPPING:
        return
    is_zero_shot = type(config) in transformers.MODEL_FOR_ZERO_SHOT_OBJECT_DETECTION_MAPPING
    kind = "a zero-shot detector, which needs text prompts" if is_zero_shot else "no object detector"
    raise error_at(name, None, f"this {config.model_type} model is {kind}; name one such as {DEFAULT_DETECTOR}")


def _check_weights(name: str, needed: set[str], missing: set[str]) -> None:
    """The library makes up random weights for those that a checkpoint lacks."""
    classifier = {key for key in needed if "class" in key}
    if classifier and classifier <= missing:
        raise error_at(name, None, f"is no trained detector: it has no weights for {min(classifier)}")
    if lacking := needed & missing:
        log.warning("%s: lacks %d weights, such as %s, so its boxes may be wrong", name, len(lacking), min(lacking))


@contextlib.contextmanager
def _loading(name: str) -> Iterator[None]:
    """Keep the library's reports to itself, and turn its many kinds of error into one line."""
    from transformers.utils import logging

    if os.path.isfile(name):
        remedy = "track the files that its own tool writes"
        raise error_at(name, None, f"a detector is a folder of `transformers`, not a file; for another kind, {remedy}")
    verbosity = logging.get_verbosity()
    logging.set_verbosity_error()
    if not sys.stderr.isatty():
        logging.disable_progress_bar()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error, ImportError):
            problem = f"needs a package that is missing or broken; {how_to_install('detect')}"
        elif os.path.isdir(name):
            problem = "no detector can be loaded from this folder"
        else:
            problem = "is no folder, and cannot be loaded from the Hugging Face hub; choose another --detector"
        raise error_at(name, None, f"{problem} ({_cause(error)})") from None
    finally:
        logging.set_verbosity(verbosity)
