"""Sixteen numbers that a kernel computes with side by side, in the processor's vector registers.

A Lanes value has the operators + - * / and the comparisons. A comparison gives an integer with one bit for each lane,
which `where` takes. The numbers have single precision. LLVM splits the lanes over as many registers as the processor
needs, so the code runs on any machine.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, Protocol, cast

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from glidecast.runtime.arrays import Floats

LANES = 16
ALL_LANES = (1 << LANES) - 1

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)
_FAST = ("contract", "nsz")


class Lanes(Protocol):
    """What a Lanes value can do, for the type checker. The values themselves exist only inside kernels."""

    def __add__(self, other: Lanes | float) -> Lanes: ...
    def __sub__(self, other: Lanes | float) -> Lanes: ...
    def __mul__(self, other: Lanes | float) -> Lanes: ...
    def __truediv__(self, other: Lanes | float) -> Lanes: ...
    def __gt__(self, other: Lanes | float) -> int: ...
    def __ge__(self, other: Lanes | float) -> int: ...


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


register_model(LanesType)(_LanesModel)
_LANES = LanesType()


def _as_vector(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    """Return the value as a vector. A single number is copied into every lane."""
    if numba_type == _LANES:
        return value
    empty, number = ir.Constant(_VECTOR, ir.Undefined), context.cast(builder, value, numba_type, types.float32)
    first = builder.insert_element(empty, number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))


def _of_one(emit: Callable[[Any, Any], Any]) -> Any:
    """Return a kernel function of one value, whose instructions `emit` writes."""

    def operation(_: Any, value: Any) -> Any:
        def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return emit(builder, _as_vector(context, builder, arguments[0], signature.args[0]))

        return _LANES(value), write

    return intrinsic(operation)


def _of_two(emit: Callable[[Any, Any, Any], Any], result: Any = _LANES) -> Any:
    """Return a kernel function of two values, whose instructions `emit` writes."""

    def operation(_: Any, left: Any, right: Any) -> Any:
        def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = zip(arguments, signature.args, strict=True)
            return emit(builder, *(_as_vector(context, builder, *pair) for pair in pairs))

        return result(left, right), write

    return intrinsic(operation)


def _as_operator(python_operator: Any, operation: Any) -> None:
    def choose(left: Any, right: Any) -> Any:
        return (lambda left, right: operation(left, right)) if _LANES in (left, right) else None

    overload(python_operator, inline="always", strict=False)(choose)


def _arithmetic(instruction: str) -> Any:
    return _of_two(lambda builder, left, right: getattr(builder, instruction)(left, right, flags=_FAST))


def _comparison(sign: str) -> Any:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        return builder.zext(builder.bitcast(builder.fcmp_ordered(sign, left, right), ir.IntType(LANES)), ir.IntType(64))

    return _of_two(emit, types.int64)


def _choice(sign: str) -> Any:
    return _of_two(lambda builder, left, right: builder.select(builder.fcmp_ordered(sign, left, right), left, right))


def _llvm_function(name: str) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        full_name, kind = f"llvm.{name}.v{LANES}f32", ir.FunctionType(_VECTOR, [_VECTOR])
        function = builder.module.globals.get(full_name) or ir.Function(builder.module, kind, full_name)
        return builder.call(function, [value])

    return _of_one(emit)


def _row_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Return the address of one row of a contiguous single-precision array that has a column for each lane."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


def _load(_: Any, rows: Any, row: Any) -> Any:
    return _LANES(rows, row), lambda context, builder, *rest: builder.load(
        _row_pointer(context, builder, *rest), align=4
    )


def _store(_: Any, rows: Any, row: Any, value: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _row_pointer(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.none(rows, row, _LANES), write


def _where(_: Any, bits: Any, chosen: Any, otherwise: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        flags = builder.bitcast(builder.trunc(arguments[0], ir.IntType(LANES)), _FLAGS)
        pairs = zip(arguments[1:], signature.args[1:], strict=True)
        return builder.select(flags, *(_as_vector(context, builder, *pair) for pair in pairs))

    return _LANES(types.int64, chosen, otherwise), write


_as_operator(operator.add, _arithmetic("fadd"))
_as_operator(operator.sub, _arithmetic("fsub"))
_as_operator(operator.mul, _arithmetic("fmul"))
_as_operator(operator.truediv, _arithmetic("fdiv"))
_as_operator(operator.gt, _comparison(">"))
_as_operator(operator.ge, _comparison(">="))

in_every_lane = cast("Callable[[float], Lanes]", _of_one(lambda _, value: value))
square_root = cast("Callable[[Lanes], Lanes]", _llvm_function("sqrt"))
magnitude = cast("Callable[[Lanes], Lanes]", _llvm_function("fabs"))
larger = cast("Callable[[Lanes, Lanes | float], Lanes]", _choice(">"))
smaller = cast("Callable[[Lanes, Lanes | float], Lanes]", _choice("<"))
where = cast("Callable[[int, Lanes | float, Lanes | float], Lanes]", intrinsic(_where))
load = cast("Callable[[Floats, int], Lanes]", intrinsic(_load))
store = cast("Callable[[Floats, int, Lanes], None]", intrinsic(_store))
