"""Four doubles as one value in compiled code, for loops that the compiler does not vectorise well.

A loop over a neighbour list reads scattered rows. Loading whole rows and transposing them is several times
faster than the gathers that the compiler would choose. The code is plain LLVM, so it suits any processor.
The operators + - * / work between lanes, and between lanes and a float.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 4
_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_INTS = ir.VectorType(ir.IntType(32), WIDTH)

SET_BITS = np.array([sorted(range(WIDTH), key=lambda i: -(bits >> i & 1)) for bits in range(16)], np.uint32)
"""For each mask, the lanes that are set, followed by the others."""


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _DOUBLES)


_LANES = _Lanes()


def _shuffle(builder: Any, a: Any, b: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order))


def _spread(builder: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    one = builder.insert_element(ir.VectorType(value.type, WIDTH)(None), value, ir.IntType(32)(0))
    return _shuffle(builder, one, one, [0] * WIDTH)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, item: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), item.as_pointer())


def _read_rows(context: Any, builder: Any, kind: Any, array: Any, rows: list[Any]) -> Any:
    """Four rows of an (n, 4) array, transposed to a tuple of its four columns."""
    pair = ir.VectorType(ir.DoubleType(), 2)
    wide = ir.IntType(64)
    starts = [builder.shl(builder.zext(row, wide), wide(2)) for row in rows]
    columns = []
    for offset in (0, 2):
        at = [_address(context, builder, kind, array, builder.add(s, wide(offset)), pair) for s in starts]
        a, b, c, d = (builder.load(address, align=8) for address in at)
        even, odd = _shuffle(builder, a, c, [0, 1, 2, 3]), _shuffle(builder, b, d, [0, 1, 2, 3])
        columns += [_shuffle(builder, even, odd, [0, 4, 2, 6]), _shuffle(builder, even, odd, [1, 5, 3, 7])]
    return context.make_tuple(builder, types.UniTuple(_LANES, 4), columns)


def _define(symbol: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*(_spread(builder, x) for x in args), flags=["contract"])

        return _LANES(a, b), code

    @overload(symbol, jit_options={"forceinline": True})
    def _(a: Any, b: Any) -> Any:
        def implementation(a: Any, b: Any) -> Any:
            return apply(a, b)

        return implementation if _LANES in (a, b) and {a, b} <= {_LANES, types.float64} else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


@intrinsic
def lanes(_: Any, value: Any) -> Any:
    """One float in every lane."""
    return _LANES(types.float64), lambda context, builder, signature, args: _spread(builder, args[0])


@intrinsic
def times(_: Any, a: Any, b: Any) -> Any:
    """a * b, never fused with an addition, so that it rounds the same way in every loop."""
    return _LANES(_LANES, _LANES), lambda context, builder, signature, args: builder.fmul(*args)


@intrinsic
def total(_: Any, value: Any) -> Any:
    """The sum over the lanes."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        a, b, c, d = (builder.extract_element(args[0], ir.IntType(32)(i)) for i in range(WIDTH))
        return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))

    return types.float64(_LANES), code


@intrinsic
def where_below(_: Any, a: Any, limit: Any, value: Any) -> Any:
    """`value` in the lanes where a < limit, and zero in the others."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        below = builder.fcmp_ordered("<", args[0], _spread(builder, args[1]))
        return builder.select(below, _spread(builder, args[2]), _DOUBLES(None))

    return _LANES(_LANES, types.float64, value), code


@intrinsic
def bits_below(_: Any, a: Any, limit: Any) -> Any:
    """A mask with bit i set if lane i is below `limit`."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        below = builder.fcmp_ordered("<", args[0], _spread(builder, args[1]))
        return builder.zext(builder.bitcast(below, ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(_LANES, types.float64), code


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """Four successive elements of a contiguous array, counted as if it were flat."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, args[0], args[1], _DOUBLES), align=8)

    return _LANES(array, types.int64), code


@intrinsic
def store(_: Any, array: Any, start: Any, first: Any, second: Any) -> Any:
    """Write two values, one after the other, to array.flat[start : start + 8]."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, array, args[0], args[1], _DOUBLES)
        for k, value in enumerate(args[2:]):
            builder.store(value, builder.gep(address, [ir.IntType(64)(k)]), align=8)

    return types.void(array, types.int64, _LANES, _LANES), code


@intrinsic
def load_rows(_: Any, array: Any, indices: Any, start: Any) -> Any:
    """The four columns of array[indices.flat[start : start + 4]]."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = _address(context, builder, indices, args[1], args[2], ir.IntType(32))
        rows = [builder.load(builder.gep(first, [ir.IntType(64)(i)])) for i in range(WIDTH)]
        return _read_rows(context, builder, array, args[0], rows)

    return types.UniTuple(_LANES, 4)(array, indices, types.int64), code


@intrinsic
def look_up(_: Any, table: Any, x: Any) -> Any:
    """The four columns of table[int(x)], for x ≥ 0."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        whole = builder.fptosi(args[1], _INTS)
        rows = [builder.extract_element(whole, ir.IntType(32)(i)) for i in range(WIDTH)]
        return _read_rows(context, builder, table, args[0], rows)

    return types.UniTuple(_LANES, 4)(table, _LANES), code


@intrinsic
def fraction(_: Any, x: Any) -> Any:
    """x - int(x)."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fsub(args[0], builder.sitofp(builder.fptosi(args[0], _INTS), _DOUBLES))

    return _LANES(_LANES), code


@intrinsic
def store_set(_: Any, indices: Any, start: Any, first: Any, set_bits: Any, bits: Any) -> Any:
    """Write first + SET_BITS[bits] to indices.flat[start : start + 4]; return how many bits are set."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        row = builder.mul(args[4], args[4].type(WIDTH))
        chosen = builder.load(_address(context, builder, set_bits, args[3], row, _INTS), align=4)
        values = builder.add(chosen, _spread(builder, builder.trunc(args[2], ir.IntType(32))))
        builder.store(values, _address(context, builder, indices, args[0], args[1], _INTS), align=4)
        return builder.ctpop(args[4])

    return types.int64(indices, types.int64, types.int64, set_bits, types.int64), code
