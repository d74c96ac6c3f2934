"""Rows of 2,048 bits, which a kernel uses like integers, and the processor keeps in registers.

A row is 32 words. The operators &, |, ^, ~, *, −, << and >> act on each word. LLVM turns them into
the widest vector instructions that the machine has, which is several times faster than a loop over
an array for each operation. In memory, rows are the rows of an array made by `zero_rows`.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import models, overload, register_model

from imcb.support.primitives import ONE, STEP, ZERO, intrinsic, scramble, subroutine, uniform

WORDS, DICE_ROWS = 32, 4
BITS = 64 * WORDS
Row = Any  # for annotations, since a row exists only inside kernels

_VECTOR = ir.VectorType(ir.IntType(64), WORDS)
_CACHE_LINE = 8  # words
_DIGITS = 14  # of a chance, that fair bits build; with fewer, the darts would cost more
_TICKS = 2.0**40  # in the mean time between two darts
_MULTIPLIER = np.uint64(15241094284759029579)  # of the generator RomuDuoJr


class _RowType(types.Type):
    pass


_ROW = _RowType("Row")
register_model(_RowType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def zero_rows(count: int) -> np.ndarray:
    """Allocate rows that begin at cache lines, from where they load fastest."""
    space = np.zeros(count * WORDS + _CACHE_LINE, np.uint64)
    first = -(space.ctypes.data // 8) % _CACHE_LINE
    return space[first : first + count * WORDS].reshape(count, WORDS)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit the address of the row that the first two arguments, an array and a number, name."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [arguments[1]])


@intrinsic
def load(typing_context: Any, rows: Any, number: Any) -> Any:
    """Return `rows[number]`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8, typ=_VECTOR)

    return _ROW(rows, types.intp), generate


@intrinsic
def store(typing_context: Any, rows: Any, number: Any, row: Any) -> Any:
    """Set `rows[number]` to `row`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.void(rows, types.intp, _ROW), generate


@intrinsic
def filled(typing_context: Any, word: Any) -> Any:
    """Return the row whose words all equal `word`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WORDS)(None))

    return _ROW(types.uint64), generate


def _reduce(builder: Any, operation: str, row: Any) -> Any:
    kind = ir.FunctionType(ir.IntType(64), [_VECTOR])
    name = f"llvm.vector.reduce.{operation}.v{WORDS}i64"
    return builder.call(builder.module.declare_intrinsic(name, fnty=kind), [row])


@intrinsic
def any_bit(typing_context: Any, row: Any) -> Any:
    """Return whether any bit of the row is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.icmp_unsigned("!=", _reduce(builder, "or", arguments[0]), ir.IntType(64)(0))

    return types.boolean(_ROW), generate


@intrinsic
def bit_count(typing_context: Any, row: Any) -> Any:
    """Return how many bits of the row are set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        count = builder.module.declare_intrinsic(f"llvm.ctpop.v{WORDS}i64", fnty=kind)
        return _reduce(builder, "add", builder.call(count, arguments))

    return types.int64(_ROW), generate


def _define(instruction: str, *operators: Callable[..., Any]) -> None:
    """Let these Python operators apply an LLVM instruction to two rows."""

    @intrinsic
    def apply(typing_context: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments)

        return _ROW(_ROW, _ROW), generate

    for each in operators:
        # LLVM does the inlining. numba's own would drop writes to `borrowed` arrays as dead code.
        overload(each, jit_options={"forceinline": True})(
            lambda a, b: (lambda a, b: apply(a, b)) if a == b == _ROW else None
        )


_define("and_", operator.and_, operator.iand)
_define("or_", operator.or_, operator.ior)
_define("xor", operator.xor, operator.ixor)
_define("mul", operator.mul)
_define("sub", operator.sub)
_define("shl", operator.lshift)
_define("lshr", operator.rshift)
overload(operator.invert)(lambda a: (lambda a: a ^ filled(~ZERO)) if a == _ROW else None)


@subroutine
def seed_dice(dice: np.ndarray, state: np.uint64) -> None:
    """Start a random stream in `dice`, which has DICE_ROWS rows.

    Rows 0 and 1 hold a generator for each word. Row 2 holds the darts' stream and the time to the
    next dart, and row 3 is where darts land.
    """
    for half in range(2):
        for j in range(WORDS):
            state += STEP
            dice[half, j] = scramble(state)
    dice[2, 0], dice[2, 1] = state + STEP, _wait(state + STEP)


@subroutine
def _wait(state: np.uint64) -> np.uint64:
    """Return an exponential time in ticks. It leaves the lowest random bits to place the dart."""
    return np.uint64(-np.log(1 - uniform(state)) * _TICKS)


@subroutine
def _advance(x: Row, y: Row) -> tuple[Row, Row]:
    """Take a step of RomuDuoJr (Overton, 2020), whose x is the next output.

    It takes a third of SplitMix64's instructions, and our streams are too short to strain it.
    """
    difference = y - x
    return filled(_MULTIPLIER) * y, difference << filled(27) | difference >> filled(37)


@subroutine
def fair_bits(dice: np.ndarray) -> Row:
    """Return a row in which each bit is set with the chance ½."""
    fair = load(dice, 0)
    x, y = _advance(fair, load(dice, 1))
    store(dice, 0, x)
    store(dice, 1, y)
    return fair


@subroutine
def toss(dice: np.ndarray, chance: float) -> Row:
    """Return a row in which each bit is set with this chance, independently of the others.

    Joining a fair bit by AND halves a bit's chance q, and by OR makes it (1 + q) / 2. That builds
    the first binary digits of the chance, from the last to the first. The little that is left is
    made up by darts, which come at random times and set a random bit each.
    """
    rarer = min(chance, 1 - chance)
    digits = np.uint64(rarer * 2**_DIGITS)
    row, x, y = filled(ZERO), load(dice, 0), load(dice, 1)
    for place in range(_DIGITS):
        if digits << np.uint64(63 - place):  # trailing zeros would change nothing
            if digits >> np.uint64(place) & ONE:
                row |= x
            else:
                row &= x
            x, y = _advance(x, y)
    store(dice, 0, x)
    store(dice, 1, y)

    rest = (rarer * 2**_DIGITS - np.int64(digits)) / (2**_DIGITS - np.int64(digits))
    hazard = rest * (1 + rest * (1 / 2 + rest * (1 / 3)))  # −log(1 − rest), to within 2^−40
    dice[2, 1] -= np.uint64(hazard * (BITS * _TICKS) + 0.5)
    if np.int64(dice[2, 1]) < 0:
        store(dice, 3, row)
        while np.int64(dice[2, 1]) < 0:
            dice[2, 0] += STEP
            bit = scramble(dice[2, 0]) % np.uint64(BITS)
            dice[3, bit >> np.uint64(6)] |= ONE << (bit & np.uint64(63))
            dice[2, 1] += _wait(dice[2, 0])
        row = load(dice, 3)
    return row ^ filled(ZERO - np.uint64(chance > 0.5))
