"""A bundle of arrays and numbers that kernels receive as one bare pointer.

It does the job of numba's structref without reference counts: Python keeps the arrays alive.
"""

import inspect
import operator
from functools import cache
from typing import Any

import numba
import numpy as np
from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, models, register_model, unbox

from lifeways.compiled.indexing import Guarded
from lifeways.compiled.jit import COMPILED

_WORDS = 6  # each field has room for an address and five extents


class Struct:
    """Fields are contiguous arrays, other structs, ints or floats. Kernels may assign to the numbers."""

    def __init__(self, **fields: Any) -> None:
        declared = set(inspect.get_annotations(type(self)))
        assert not declared or declared == set(fields), f"{type(self).__name__}: {declared ^ set(fields)}"
        if not COMPILED:
            for name, value in fields.items():
                has_records = isinstance(value, np.ndarray) and value.dtype.names
                vars(self)[name] = value.view((np.record, value.dtype), Guarded) if has_records else value
            return
        words = np.zeros((len(fields), _WORDS), np.int64)
        numbers = {}
        for slot, (name, value) in zip(words, fields.items(), strict=True):
            if isinstance(value, np.ndarray):
                assert value.flags.c_contiguous, name
                slot[: 1 + value.ndim] = value.ctypes.data, *value.shape
            elif isinstance(value, Struct):
                slot[0] = value._address
            else:
                numbers[name] = slot.view(np.float64) if isinstance(value, float) else slot
                numbers[name][0] = value
        layout = tuple((name, _field_type(value)) for name, value in fields.items())
        vars(self).update({name: value for name, value in fields.items() if name not in numbers})
        vars(self).update(_words=words, _numbers=numbers, _address=words.ctypes.data)
        vars(self)["_numba_type_"] = _StructType(type(self).__name__, layout)

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("_numbers", ()):
            raise AttributeError(name)
        return self._numbers[name][0].item()

    def __setattr__(self, name: str, value: Any) -> None:
        if COMPILED:
            self._numbers[name][0] = value
        else:
            vars(self)[name] = value


def _field_type(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return _array_type(value.dtype, value.ndim)
    if isinstance(value, Struct):
        return value._numba_type_
    if isinstance(value, float):
        return types.float64
    operator.index(value)
    return types.int64


@cache
def _array_type(kind: np.dtype, dimensions: int) -> Any:
    return types.Array(numba.from_dtype(kind), dimensions, "C")


class _StructType(types.Type):
    def __init__(self, name: str, layout: tuple[tuple[str, Any], ...]) -> None:
        self.layout = layout
        self.fields = {field: (place, kind) for place, (field, kind) in enumerate(layout)}
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, self.layout


register_model(_StructType)(models.OpaqueModel)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:  # type: ignore[override]
        return struct.fields[name][1] if name in struct.fields else None


@unbox(_StructType)
def _unbox(struct: _StructType, instance: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(instance, "_address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


def _word(builder: Any, base: Any, word: int, kind: Any) -> Any:
    return builder.bitcast(builder.gep(base, [cgutils.intp_t(8 * word)]), kind.as_pointer())


def _constant(builder: Any, base: Any, word: int, kind: Any) -> Any:
    """A word that no kernel can change. Told so, the compiler need not read it again after each store."""
    value = builder.load(_word(builder, base, word, kind))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_getattr_generic(_StructType)
def _get(context: Any, builder: Any, struct: _StructType, base: Any, name: str) -> Any:
    place, kind = struct.fields[name]
    first = place * _WORDS
    if isinstance(kind, _StructType):
        return _constant(builder, base, first, context.get_value_type(kind))
    if not isinstance(kind, types.Array):
        return builder.load(_word(builder, base, first, context.get_value_type(kind)))
    array = context.make_array(kind)(context, builder)
    item = context.get_data_type(kind.dtype)
    shape = [_constant(builder, base, first + 1 + axis, cgutils.intp_t) for axis in range(kind.ndim)]
    strides = [cgutils.intp_t(context.get_abi_sizeof(item))]
    for extent in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], extent))
    data = _constant(builder, base, first, item.as_pointer())
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


@lower_setattr_generic(_StructType)
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    place, kind = signature.args[0].fields[name]
    value = context.cast(builder, arguments[1], signature.args[1], kind)
    builder.store(value, _word(builder, arguments[0], place * _WORDS, value.type))
