"""In a kernel a computed index counts from the front only. A constant, as in `edges[-1]`, may be negative.

Allowing for a negative index at each access costs a tenth of the linked engine's time.
"""

from typing import Any

import numpy as np
from numba.core import ir, types
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.typing import signature


@register_pass(mutates_CFG=False, analysis_only=False)
class FromTheFront(FunctionPass):
    """Has arrays indexed by unsigned numbers, which numba does not wrap around."""

    _name = "lifeways_from_the_front"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for access, call in list(state.calltypes.items()):
            is_computed = isinstance(access, ir.SetItem) or getattr(access, "op", None) == "getitem"
            if is_computed and call and isinstance(call.args[0], types.Array):
                array, index, *value = call.args
                del state.calltypes[access]
                state.calltypes[access] = signature(call.return_type, array, _unsigned(index), *value)
        return True


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.Tuple | types.UniTuple):
        return types.BaseTuple.from_types([_unsigned(part) for part in index.types])
    return types.uintp if isinstance(index, types.Integer) and not isinstance(index, types.Literal) else index


class Guarded(np.ndarray):
    """For kernels that run as Python: it refuses the row that compiled code would read out of bounds."""

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, int | np.integer) and index < 0:
            raise IndexError(f"A kernel read row {index}.")
        return super().__getitem__(index)
