"""A value of 24 float32 numbers that compiled code keeps in vector registers.

numba vectorises long loops, but cannot hold a tile of a matrix product in registers, and BLAS
spends as long packing a small matrix as multiplying it. Lanes take `+ - * /` with each other and
with numbers. They are three vectors of eight, which LLVM fits to any processor.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Lanes: TypeAlias = Any  # it exists only in compiled code
_PARTS, _LENGTH = 3, 8
LANES = _PARTS * _LENGTH

_INDEX = ir.IntType(32)
_VECTOR = ir.VectorType(ir.FloatType(), _LENGTH)
_VECTORS = ir.ArrayType(_VECTOR, _PARTS)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_TYPE = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTORS))


def _parts(context: Any, builder: Any, kind: Any, value: Any) -> list[Any]:
    """The vectors of some lanes, or of a number repeated."""
    if kind == _TYPE:
        return [builder.extract_value(value, part) for part in range(_PARTS)]
    number = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_VECTOR(None), number, _INDEX(0))
    return [builder.shuffle_vector(first, first, ir.VectorType(_INDEX, _LENGTH)(None))] * _PARTS


def _elementwise(emit: Callable[..., Any]) -> Callable[..., Any]:
    """The code generator that applies `emit(builder, *vectors)` to each part of its arguments."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        each = [
            _parts(context, builder, *pair) for pair in zip(signature.args, values, strict=True)
        ]
        return cgutils.pack_array(builder, [emit(builder, *v) for v in zip(*each, strict=True)])

    return generate


def _define(instruction: str, *operators: Any) -> None:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        return getattr(builder, instruction)(left, right, flags=["contract"])

    for function in operators:
        type_callable(function)(lambda _: lambda a, b: _TYPE if _TYPE in (a, b) else None)
        for kinds in (_TYPE, _TYPE), (_TYPE, types.Number), (types.Number, _TYPE):
            lower_builtin(function, *kinds)(_elementwise(emit))


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub)
_define("fmul", operator.mul)
_define("fdiv", operator.truediv)


def _addresses(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """Where the vectors lie, for arguments that begin with a C-ordered array and an index."""
    kind, index = signature.args[0], cgutils.unpack_tuple(builder, values[1])
    array = context.make_array(kind)(context, builder, values[0])
    first = cgutils.get_item_pointer(context, builder, kind, array, index)
    vectors = builder.bitcast(first, _VECTOR.as_pointer())
    return [builder.gep(vectors, [_INDEX(part)]) for part in range(_PARTS)]


def _intrinsic(typer: Callable[..., Any]) -> Callable[..., Any]:
    compiled: Callable[..., Any] = intrinsic(typer)
    return compiled


@_intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The lanes from a tuple `index` on. Nothing checks that the array has that many."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        addresses = _addresses(context, builder, signature, values)
        return cgutils.pack_array(builder, [builder.load(a, align=4) for a in addresses])

    return _TYPE(array, index), generate


@_intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """The reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        for part, address in enumerate(_addresses(context, builder, signature, values)):
            builder.store(builder.extract_value(values[2], part), address, align=4)

    return types.void(array, index, lanes), generate


@_intrinsic
def repeat(_: Any, number: Any) -> Any:
    """A number in every lane."""
    return _TYPE(number), _elementwise(lambda builder, vector: vector)


@_intrinsic
def clip(_: Any, lanes: Any, least: Any, most: Any) -> Any:
    """Each lane within limits. NaN stays NaN."""

    def emit(builder: Any, vector: Any, low: Any, high: Any) -> Any:
        vector = builder.select(builder.fcmp_ordered(">", low, vector), low, vector)
        return builder.select(builder.fcmp_ordered("<", high, vector), high, vector)

    return _TYPE(lanes, least, most), _elementwise(emit)


@_intrinsic
def sqrt(_: Any, lanes: Any) -> Any:
    """Each lane's square root."""

    def emit(builder: Any, vector: Any) -> Any:
        return _call(builder, "sqrt", _VECTOR, vector)

    return _TYPE(lanes), _elementwise(emit)


@_intrinsic
def total(_: Any, lanes: Any) -> Any:
    """The sum of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first, second, third = _parts(context, builder, _TYPE, values[0])
        vector, zero = builder.fadd(builder.fadd(first, second), third), ir.FloatType()(0)
        return _call(builder, "vector.reduce.fadd", zero.type, zero, vector)

    return types.float32(lanes), generate


def _call(builder: Any, name: str, returns: Any, *values: Any) -> Any:
    kind = ir.FunctionType(returns, [value.type for value in values])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{_LENGTH}f32")
    return builder.call(function, values, fastmath=["reassoc"])
