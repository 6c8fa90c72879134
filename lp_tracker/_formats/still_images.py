"""JPEG, PNG and other encoded images as 8-bit BGR."""

from typing import BinaryIO

import numpy as np

from lp_tracker._base.errors import InputError

_FORMATS = ("JPEG", "PNG", "BMP", "TIFF", "PPM", "WEBP", "JPEG2000")  # for some others, Pillow would start a program


def decode_image(file: BinaryIO) -> np.ndarray:
    """Upright, and read-only."""
    from PIL import Image, ImageOps

    try:
        image: Image.Image = Image.open(file, formats=_FORMATS)
        if image.getexif():
            image = ImageOps.exif_transpose(image) or image
        if image.mode.startswith("I"):  # 16 bits, which Pillow would clip
            image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
        pixels = (image if image.mode == "RGB" else image.convert("RGB")).tobytes("raw", "BGR")
    except (OSError, ValueError, SyntaxError, EOFError, Image.DecompressionBombError):
        raise InputError("an image cannot be decoded: it is damaged, or is not an image") from None
    return np.frombuffer(pixels, np.uint8).reshape(image.height, image.width, 3)
