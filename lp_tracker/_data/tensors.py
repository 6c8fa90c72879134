"""PyTorch's tensors, known by their methods, so that torch is never imported."""

import functools
from typing import Any

import numpy as np

from lp_tracker._base.errors import InputError


def is_tensor(value: Any) -> bool:
    kind: type = type(value)
    return _is_tensor_type(kind)


@functools.lru_cache
def _is_tensor_type(kind: type) -> bool:
    return hasattr(kind, "detach") and hasattr(kind, "cpu")


def untensored(value: Any) -> Any:
    """A tensor as an array, whatever its device, gradient or precision. Anything else is returned as it is."""
    if not is_tensor(value):
        return value
    try:
        tensor = value.detach().cpu()
        try:
            return tensor.numpy()
        except TypeError:  # NumPy has no bfloat16
            return tensor.float().numpy()
    except (TypeError, RuntimeError) as error:
        raise InputError(f"a tensor cannot be read: {str(error).splitlines()[0]}") from None


def all_untensored(values: Any, depth: int = 3) -> Any:
    """`untensored`, also inside lists, down to the depth of a list of point pairs."""
    if depth and (isinstance(values, list | tuple) or (getattr(values, "dtype", None) == "O" and np.ndim(values))):
        return [all_untensored(value, depth - 1) for value in values]
    return untensored(values)
