"""A numba type for an array as its address and length alone, indexed as if flat and never from the end.

A numba array is seven words, and a routine takes some twenty of them. Bare ones make kernels much quicker to
compile and to run. The caller keeps the arrays alive.
"""

# mypy: disable-error-code="misc, no-untyped-call, untyped-decorator, attr-defined"

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model


class Bare(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Bare({dtype})")


@register_model(Bare)
class _Model(models.StructModel):
    def __init__(self, manager: Any, kind: Bare) -> None:
        super().__init__(manager, kind, [("data", types.voidptr), ("size", types.intp)])


def _bared(_: Any, tables: Any) -> Any:
    kinds = [Bare(each.dtype) for each in tables]
    result = types.NamedTuple(kinds, tables.instance_class)

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        parts = []
        for kind, of_array, value in zip(kinds, tables, cgutils.unpack_tuple(builder, arguments[0]), strict=True):
            array, bare = context.make_array(of_array)(context, builder, value), context.make_helper(builder, kind)
            bare.data, bare.size = builder.bitcast(array.data, cgutils.voidptr_t), array.nitems
            parts.append(bare._getvalue())
        return context.make_tuple(builder, result, parts)

    return result(tables), build


bared: Any = intrinsic(_bared)
"""A named tuple of contiguous arrays, with each made bare."""


@infer_global(len)
class _Length(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        return types.intp(*arguments) if isinstance(arguments[0], Bare) else None


@infer_global(operator.getitem)
class _Get(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        return arguments[0].dtype(arguments[0], types.intp) if isinstance(arguments[0], Bare) else None


@infer_global(operator.setitem)
class _Set(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        bare = arguments[0]
        return types.none(bare, types.intp, bare.dtype) if isinstance(bare, Bare) else None


def _address(context: Any, builder: Any, kind: Bare, bare: Any, index: Any) -> Any:
    first = builder.bitcast(builder.extract_value(bare, 0), context.get_data_type(kind.dtype).as_pointer())
    return builder.gep(first, [index], inbounds=True)


@lower_builtin(len, Bare)
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


@lower_builtin(operator.getitem, Bare, types.intp)
def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    return context.unpack_value(builder, kind.dtype, _address(context, builder, kind, *arguments))


@lower_builtin(operator.setitem, Bare, types.intp, types.Any)
def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    context.pack_value(builder, kind.dtype, arguments[2], _address(context, builder, kind, *arguments[:2]))
    return context.get_dummy_value()
