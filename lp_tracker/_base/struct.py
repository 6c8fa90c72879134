"""Objects that Python and kernels share through one pointer.

numba passes a tuple of arrays by value, seven words an array, and works out its type in every call from Python. With
some twenty arrays that would cost most of an online update, and half of the time to compile.
"""

import functools
import hashlib
import inspect
from collections.abc import Callable
from typing import Any, ClassVar, TypeVar, cast, get_origin

import numpy as np
from llvmlite import ir

from lp_tracker._base.arrays import FloatArray, record_type
from lp_tracker._base.capacity import Capacity, Layout
from lp_tracker._base.jit import INNER_OPTIONS
from lp_tracker._base.numba_parts import AttributeTemplate, extending, numba, types

Function = TypeVar("Function", bound=Callable[..., Any])

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
_WORDS_PER_FIELD = 3  # an address, and up to two dimensions
_WORD, _ADDRESS = ir.IntType(64), ir.IntType(8).as_pointer()
_CLASSES: dict[str, type] = {}


class Struct:
    """Kernels see the public, annotated attributes of a subclass, and its `method`s.

    A field is an int, a float, a bool, a contiguous array, a named tuple of floats, or another Struct. Kernels may set
    the first three. Python may also replace the others, with values of the same type. A `ClassVar` is a constant.

    An array keeps its shape, unless it is `sized` by a Capacity. Then only that changes it.
    """

    _fields: ClassVar[dict[str, Any]] = {}
    _first_words: ClassVar[dict[str, int]] = {}  # of the fields that are no scalars
    _ints: Any
    _floats: Any
    _address: int
    _forms: dict[str, Any]  # of those fields
    _tuples: dict[str, FloatArray]  # as kernels read them
    _layouts: dict[str, Layout]  # of the arrays that grow

    def __init_subclass__(cls) -> None:
        _CLASSES[f"{cls.__module__}.{cls.__qualname__}"] = cls
        cls._fields, cls._first_words = dict(cls._fields), dict(cls._first_words)
        for name, kind in inspect.get_annotations(cls).items():
            if not name.startswith("_") and get_origin(kind) is not ClassVar:
                word = _WORDS_PER_FIELD * len(cls._fields)
                if kind in _SCALARS:
                    setattr(cls, name, _scalar_field(kind, word))
                else:
                    cls._first_words[name] = word
                cls._fields[name] = kind

    def __new__(cls, *_: Any, **__: Any) -> Any:
        self = super().__new__(cls)
        words = np.zeros(_WORDS_PER_FIELD * len(cls._fields), np.int64)
        floats, address = words.view(np.float64).data, words.ctypes.data
        vars(self).update(_ints=words.data, _floats=floats, _address=address, _forms={}, _tuples={}, _layouts={})
        return self

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in self._first_words:
            return super().__setattr__(name, value)
        old = vars(self).get(name)
        if isinstance(old, np.ndarray) and (name in self._layouts or np.shape(value) != old.shape):
            raise TypeError(f"only a Capacity may resize {type(self).__name__}.{name}")
        if isinstance(value, Layout):
            self._follow(name, value)
            value = value.new_array()
        self._point_at(name, value)

    def grow(self, capacity: Capacity, size: int) -> None:
        """For the Capacity to call."""
        for name, layout in self._layouts.items():
            self._point_at(name, layout.grown(getattr(self, name), capacity, size))

    def _follow(self, name: str, layout: Layout) -> None:
        self._layouts[name] = layout
        for axis in layout.axes:
            if isinstance(axis, Capacity):
                axis.holders.add(self)

    def _point_at(self, name: str, value: Any) -> None:
        form = _form_of(value)
        if self._forms.setdefault(name, form) != form:
            raise TypeError(f"{type(self).__name__}.{name} cannot change its type")
        shared = value
        if isinstance(value, tuple):
            shared = self._tuples[name] = np.array(value, np.float64)
        words = [shared._address] if isinstance(shared, Struct) else [shared.ctypes.data, *shared.shape]
        for index, word in enumerate(words, self._first_words[name]):
            self._ints[index] = word
        vars(self)[name] = value

    def __getstate__(self) -> dict[str, Any]:
        state = {name: value for name, value in vars(self).items() if name not in _NOT_COPIED}
        return state | {name: getattr(self, name) for name in self._fields}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            if name != "_layouts":
                setattr(self, name, value)
        for name, layout in state["_layouts"].items():
            self._follow(name, layout)

    @functools.cached_property
    def _numba_type_(self) -> "_StructType":
        forms = (_SCALARS.get(kind) or self._forms[name] for name, kind in self._fields.items())
        return _struct_type(cast(Any, type(self)), *forms)


_NOT_COPIED = ("_ints", "_floats", "_address", "_forms", "_tuples", "_numba_type_")


def method(function: Function) -> Function:
    """Let kernels call a Struct's method, or a subclass's override of it. It is compiled as `inner` is."""

    @functools.wraps(function)
    def implementation(struct: "_StructType", *_: Any) -> Any:
        return getattr(_CLASSES[struct.class_name], function.__name__, None)

    options: Any = {"jit_options": INNER_OPTIONS, "strict": False}
    extending.overload_method(_StructType, function.__name__, **options)(implementation)
    return function


def _scalar_field(kind: type, word: int) -> property:
    def store(struct: Struct, value: Any) -> None:
        (struct._floats if kind is float else struct._ints)[word] = kind(value)

    loads = {
        float: lambda struct: struct._floats[word],
        int: lambda struct: struct._ints[word],
        bool: lambda struct: struct._ints[word] != 0,
    }
    return property(loads[kind], store)


def _form_of(value: Any) -> Any:
    """What decides a field's type in kernels, in a form that is quick to hash."""
    if isinstance(value, Struct):
        return value._numba_type_
    if isinstance(value, tuple):
        return type(value)
    if not (value.flags.c_contiguous and value.flags.writeable and value.ndim < _WORDS_PER_FIELD):
        raise TypeError("a Struct's array must be contiguous and writeable, with one or two dimensions")
    return value.dtype, value.ndim


@functools.cache
def _type_of_form(form: Any) -> types.Type:
    if isinstance(form, tuple):
        return types.Array(numba.from_dtype(form[0]), form[1], "C")
    return form if isinstance(form, types.Type) else numba.from_dtype(record_type(**dict.fromkeys(form._fields, "f8")))


@functools.cache
def _struct_type(cls: type[Struct], *forms: Any) -> "_StructType":
    fields = dict(zip(cls._fields, map(_type_of_form, forms), strict=True))
    return _StructType(f"{cls.__module__}.{cls.__qualname__}", fields)


class _StructType(types.Type):
    """It names its class and does not hold it, since numba pickles types into its cache."""

    def __init__(self, class_name: str, fields: dict[str, types.Type]) -> None:
        self.class_name, self.fields = class_name, fields
        digest = hashlib.sha256(f"{class_name}{fields}".encode()).hexdigest()[:12]
        super().__init__(f"{class_name.rpartition('.')[2]}_{digest}")


extending.register_model(_StructType)(extending.models.OpaqueModel)


@extending.unbox(_StructType)
def _unbox(struct: _StructType, value: Any, context: Any) -> Any:
    address = context.pyapi.object_getattr_string(value, "_address")
    pointer = context.pyapi.long_as_voidptr(address)
    context.pyapi.decref(address)
    return extending.NativeValue(pointer)


@extending.infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> types.Type | None:  # type: ignore[override]
        return struct.fields.get(name) or _SCALARS.get(type(getattr(_CLASSES[struct.class_name], name, None)))


def _word_of(builder: Any, struct: _StructType, pointer: Any, name: str, kind: Any, offset: int = 0) -> Any:
    index = _WORD(_WORDS_PER_FIELD * list(struct.fields).index(name) + offset)
    return builder.bitcast(builder.gep(builder.bitcast(pointer, _WORD.as_pointer()), [index]), kind.as_pointer())


@extending.lower_getattr_generic(_StructType)
def _load(context: Any, builder: Any, struct: _StructType, pointer: Any, name: str) -> Any:
    def unchanging(kind: Any, offset: int) -> Any:
        loaded = builder.load(_word_of(builder, struct, pointer, name, kind, offset))
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))  # no kernel can replace an array
        return loaded

    if name not in struct.fields:
        constant = getattr(_CLASSES[struct.class_name], name)
        return context.get_constant(_SCALARS[type(constant)], constant)
    field = struct.fields[name]
    if field in _SCALARS.values():
        stored = types.int64 if field == types.boolean else field
        value = builder.load(_word_of(builder, struct, pointer, name, context.get_value_type(stored)))
        return context.cast(builder, value, stored, field)
    if not isinstance(field, types.Array):
        return unchanging(context.get_value_type(field), 0)
    item = context.get_data_type(field.dtype)
    size, shape = _WORD(context.get_abi_sizeof(item)), [unchanging(_WORD, 1 + axis) for axis in range(field.ndim)]
    strides = [builder.mul(size, length) for length in shape[1:]] + [size]
    array = context.make_array(field)(context, builder)
    data = unchanging(item.as_pointer(), 0)
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
    return array._getvalue()


@extending.lower_setattr_generic(_StructType)
def _store(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (struct, given), (pointer, value) = signature.args, arguments
    if struct.fields[name] not in _SCALARS.values():
        raise TypeError(f"a kernel cannot replace {name}")
    stored = types.int64 if struct.fields[name] == types.boolean else struct.fields[name]
    target = _word_of(builder, struct, pointer, name, context.get_value_type(stored))
    builder.store(context.cast(builder, value, given, stored), target)
