"""Lanes as LLVM's vectors, which become the vector instructions of whatever processor there is.

Numba vectorises only long loops by itself. Each function here does what its namesake in
`arrays.py` does.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from trajviz.algorithms.lanes.arrays import WIDTH

_NUMBERS = ir.VectorType(ir.FloatType(), WIDTH)
_TRUTHS = ir.VectorType(ir.IntType(1), WIDTH)
_LANE = ir.IntType(32)


class _Vector(types.Type):
    """The type that Numba gives to lanes, or to flags."""


_LANES = _Vector("Lanes")
_FLAGS = _Vector("Flags")


@register_model(_Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, _NUMBERS if kind == _LANES else _TRUTHS)


def _spread(builder: Any, value: Any) -> Any:
    """Put a single number in every lane. A vector is returned as it is."""
    if isinstance(value.type, ir.VectorType):
        return value
    blank = ir.VectorType(value.type, WIDTH)(ir.Undefined)
    vector = builder.insert_element(blank, value, _LANE(0))
    return builder.shuffle_vector(vector, blank, ir.VectorType(_LANE, WIDTH)(None))


def _operand(kind: Any) -> Any:
    """Numba converts any other number to single precision."""
    return kind if isinstance(kind, _Vector) else types.float32


def _lowering(build: Callable[..., Any]) -> Callable[..., Any]:
    def lower(_context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        return build(builder, *(_spread(builder, operand) for operand in operands))

    return lower


def _define(symbol: Any, takes: _Vector, gives: _Vector, build: Callable[..., Any]) -> None:
    """Teach Numba an operator with two operands, of which one may be a single number."""

    def typer(a: Any, b: Any) -> Any:
        return gives(_operand(a), _operand(b)) if takes in (a, b) else None

    type_callable(symbol)(lambda _context: typer)
    for operands in ((takes, takes), (takes, types.float32), (types.float32, takes)):
        lower_builtin(symbol, *operands)(_lowering(build))


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


_define(operator.add, _LANES, _LANES, ir.IRBuilder.fadd)
_define(operator.sub, _LANES, _LANES, ir.IRBuilder.fsub)
_define(operator.mul, _LANES, _LANES, ir.IRBuilder.fmul)
_define(operator.truediv, _LANES, _LANES, ir.IRBuilder.fdiv)
_define(operator.lt, _LANES, _FLAGS, _comparison("<"))
_define(operator.le, _LANES, _FLAGS, _comparison("<="))
_define(operator.eq, _LANES, _FLAGS, _comparison("=="))
_define(operator.ge, _LANES, _FLAGS, _comparison(">="))
_define(operator.gt, _LANES, _FLAGS, _comparison(">"))
_define(operator.and_, _FLAGS, _FLAGS, ir.IRBuilder.and_)
_define(operator.or_, _FLAGS, _FLAGS, ir.IRBuilder.or_)
type_callable(operator.invert)(lambda _context: lambda a: _FLAGS if a == _FLAGS else None)
lower_builtin(operator.invert, _FLAGS)(_lowering(ir.IRBuilder.not_))


def _address(context: Any, builder: Any, kind: Any, row: Any) -> Any:
    data = context.make_array(kind)(context, builder, row).data
    vector = ir.VectorType(context.get_data_type(kind.dtype), WIDTH)
    return builder.bitcast(data, vector.as_pointer())


def _is_row(kind: Any, of: Any) -> bool:
    return isinstance(kind, types.Array) and (kind.dtype, kind.ndim, kind.layout) == (of, 1, "C")


def _read(builder: Any, address: Any) -> Any:
    """LLVM would turn a read, a `where` and a write into a masked write, which is slow on AMD's.

    The fence changes no value, and costs nothing, but it hides where the value came from.
    """
    vector = builder.load(address, align=4)
    is_single = vector.type == _NUMBERS
    name = f"llvm.arithmetic.fence.v{WIDTH}f{32 if is_single else 64}"
    return _call(builder, name, vector)


def _call(builder: Any, name: str, vector: Any) -> Any:
    form = ir.FunctionType(vector.type, [vector.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, form, name), [vector])


def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _greater(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


@intrinsic
def same(_typing: Any, value: Any) -> Any:
    return _LANES(types.float32), _lowering(lambda _builder, vector: vector)


@intrinsic
def offsets(_typing: Any, value: Any, origins: Any, scale: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        row = builder.load(_address(context, builder, origins, operands[1]), align=8)
        apart = builder.fsub(_spread(builder, operands[0]), row)
        return builder.fptrunc(builder.fmul(apart, _spread(builder, operands[2])), _NUMBERS)

    signature = _LANES(types.float64, origins, types.float64)
    return (signature, build) if _is_row(origins, types.float64) else None


@intrinsic
def put(_typing: Any, origins: Any, lane: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, operands: Any) -> None:
        # The row is written whole, since reading it whole would have to wait for a partial write.
        address = _address(context, builder, origins, operands[0])
        numbers = ir.VectorType(ir.IntType(64), WIDTH)(list(range(WIDTH)))
        is_own = builder.icmp_signed("==", numbers, _spread(builder, operands[1]))
        row = builder.select(is_own, _spread(builder, operands[2]), _read(builder, address))
        builder.store(row, address, align=8)

    signature = types.void(origins, types.int64, types.float64)
    return (signature, build) if _is_row(origins, types.float64) else None


@intrinsic
def load(_typing: Any, row: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        return _read(builder, _address(context, builder, row, operands[0]))

    return (_LANES(row), build) if _is_row(row, types.float32) else None


@intrinsic
def store(_typing: Any, row: Any, values: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, operands: Any) -> None:
        builder.store(operands[1], _address(context, builder, row, operands[0]), align=4)

    return (types.void(row, _LANES), build) if _is_row(row, types.float32) else None


@intrinsic
def where(_typing: Any, chosen: Any, yes: Any, no: Any) -> Any:
    return _LANES(_FLAGS, _operand(yes), _operand(no)), _lowering(ir.IRBuilder.select)


@intrinsic
def minimum(_typing: Any, a: Any, b: Any) -> Any:
    return _LANES(_operand(a), _operand(b)), _lowering(_lesser)


@intrinsic
def maximum(_typing: Any, a: Any, b: Any) -> Any:
    return _LANES(_operand(a), _operand(b)), _lowering(_greater)


@intrinsic
def sqrt(_typing: Any, values: Any) -> Any:
    name = f"llvm.sqrt.v{WIDTH}f32"
    return _LANES(_LANES), _lowering(lambda builder, vector: _call(builder, name, vector))


@intrinsic
def bits(_typing: Any, chosen: Any) -> Any:
    def build(builder: Any, vector: Any) -> Any:
        return builder.zext(builder.bitcast(vector, ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(_FLAGS), _lowering(build)


@intrinsic
def flags(_typing: Any, number: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        weights = ir.VectorType(_LANE, WIDTH)([1 << lane for lane in range(WIDTH)])
        copies = _spread(builder, builder.trunc(operands[0], _LANE))
        return builder.icmp_signed("==", builder.and_(copies, weights), weights)

    return _FLAGS(types.int64), build


@intrinsic
def first(_typing: Any, number: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        return builder.cttz(operands[0], cgutils.false_bit)

    return types.int64(types.int64), build


@intrinsic
def count(_typing: Any, number: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        return builder.ctpop(operands[0])

    return types.int64(types.int64), build


@intrinsic
def copy_row(_typing: Any, table: Any, target: Any, source: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, operands: Any) -> None:
        row = ir.VectorType(context.get_data_type(table.dtype), table.shape[1])
        data = context.make_array(table)(context, builder, operands[0]).data
        rows = builder.bitcast(data, row.as_pointer())
        cells = builder.load(builder.gep(rows, [operands[2]]), align=8)
        builder.store(cells, builder.gep(rows, [operands[1]]), align=8)

    # The length of a row is known only of a record's field.
    is_field = isinstance(table, types.NestedArray)
    return (types.void(table, types.int64, types.int64), build) if is_field else None
