"""An object detector of `transformers`. No other module imports torch."""

import contextlib
import functools
import os
import sys
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lp_tracker._base.arrays import Records
from lp_tracker._base.errors import InputError, how_to_install, log
from lp_tracker._detect.boxes import distinct_boxes
from lp_tracker._formats.text import error_at

DEFAULT_DETECTOR = "ustc-community/dfine-small-coco"
_CAUSE_CHARACTERS = 300


class Source(NamedTuple):
    """A model on the Hugging Face hub, or a folder with a digest of its files."""

    name: str
    weights: str = ""


class Detector:
    """Code that comes with a model is never run."""

    def __init__(self, name: str) -> None:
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
        self._device = torch.device(_best_device())
        self._model = model.float().to(self._device).eval()
        if self._device.type == "cpu":
            self._model.to(memory_format=torch.channels_last)  # its convolutions are faster so
        log.info("detecting with %s on the %s", name, "CPU" if self._device.type == "cpu" else "GPU")

    def __call__(self, image: np.ndarray) -> Records:
        """The boxes in an RGB image, in its pixels."""
        import torch

        with torch.inference_mode():
            inputs = self._processor(images=image, input_data_format="channels_last", return_tensors="pt")
            outputs = self._model(**inputs.to(self._device))
            size = torch.tensor([image.shape[:2]], device=self._device)
            (found,) = self._processor.post_process_object_detection(outputs, threshold=0.0, target_sizes=size)
        return distinct_boxes(*(found[key].cpu().numpy() for key in ("boxes", "scores", "labels")))


@functools.lru_cache(maxsize=1)
def load_detector(source: Source) -> Detector:
    """Once for all the videos of a batch."""
    return Detector(source.name)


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
        cause = " ".join(str(error).split())[:_CAUSE_CHARACTERS]
        if isinstance(error, ImportError):
            problem = f"needs a package that is missing or broken; {how_to_install('detect')}"
        elif os.path.isdir(name):
            problem = "no detector can be loaded from this folder"
        else:
            problem = "is no folder, and cannot be loaded from the Hugging Face hub; choose another --detector"
        raise error_at(name, None, f"{problem} ({cause})") from None
    finally:
        logging.set_verbosity(verbosity)
