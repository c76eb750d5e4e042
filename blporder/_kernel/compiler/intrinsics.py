"""The primitives as LLVM code, since Numba cannot express them cheaply."""

import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array


@intrinsic
def row(typing_context: Any, lists: Any, index: Any) -> Any:
    """Unlike a slice, the view neither clamps its ends nor counts a reference."""
    offsets_type, entries_type = lists[0], lists[1]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        offsets, entries = (builder.extract_value(arguments[0], field) for field in (0, 1))
        read = context.get_function(operator.getitem, offsets_type.dtype(offsets_type, types.uintp))
        start = read(builder, (offsets, arguments[1]))
        stop = read(builder, (offsets, builder.add(arguments[1], arguments[1].type(1))))
        whole = context.make_array(entries_type)(context, builder, entries)
        view = context.make_array(entries_type)(context, builder)
        data, length = builder.gep(whole.data, [start]), builder.sub(stop, start)
        populate_array(view, data, [length], whole.strides, whole.itemsize, meminfo=None)
        return view._getvalue()

    return entries_type(lists, types.intp), generate


@intrinsic
def lowest_set_bit(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, True))

    return types.int64(types.int64), generate


@intrinsic
def float_bits(typing_context: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.int64))

    return types.int64(types.float64), generate


@intrinsic
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        to_read, to_keep, as_data = map(cgutils.int32_t, (0, 3, 1))
        kind = ir.FunctionType(ir.VoidType(), [address.type, *3 * [cgutils.int32_t]])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, to_read, to_keep, as_data])
        return context.get_dummy_value()

    return types.none(array, types.intp), generate
