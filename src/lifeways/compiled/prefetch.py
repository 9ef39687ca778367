"""A hint to the processor that an array element will soon be read. It changes no result."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from lifeways.compiled.jit import COMPILED

_LINE = 64  # bytes


def _hint(context: Any, builder: Any, array: Any, arguments: Any, offset: Any) -> None:
    data = context.make_array(array)(context, builder, arguments[0]).data
    first = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
    hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    for_reading_into_all_caches = [cgutils.int32_t(flag) for flag in (0, 3, 1)]
    builder.call(hint, [builder.gep(first, [offset]), *for_reading_into_all_caches])


@intrinsic
def _prefetch(typing: Any, array: Any, index: Any, lines: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        with cgutils.for_range(builder, arguments[2]) as line:
            _hint(context, builder, array, arguments, builder.mul(line.index, cgutils.intp_t(_LINE)))
        return context.get_dummy_value()

    return types.void(array, types.intp, types.intp), generate


@intrinsic
def _prefetch_field(typing: Any, array: Any, index: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _hint(context, builder, array, arguments, arguments[2])
        return context.get_dummy_value()

    return types.void(array, types.intp, types.intp), generate


def _ignore(array: np.ndarray, index: int, extent: int) -> None:
    pass


# prefetch(array, index, cache_lines) and prefetch_field(array, index, offset_in_bytes).
# An index out of range does no harm.
prefetch: Any = _prefetch if COMPILED else _ignore
prefetch_field: Any = _prefetch_field if COMPILED else _ignore
