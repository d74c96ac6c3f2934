"""What kernels inline: random numbers, a heap, feasibility, and a few machine operations.

The generator is SplitMix64. A stream's state is a counter, so any draw can be reached directly and
loops over draws vectorize. The constants are those of Steele, Lea and Flood (OOPSLA 2014) with
Stafford's mixer 13.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, njit, types

STEP = np.uint64(0x9E3779B97F4A7C15)  # the distance between a stream's consecutive states
# numba turns a mix of signed and unsigned integers into floats, so kernels use these constants.
ZERO, ONE = np.uint64(0), np.uint64(1)


def subroutine(function: Callable[..., Any]) -> Callable[..., Any]:
    """Declare a function that only kernels call.

    It compiles sooner than a kernel, since it needs no entry from Python and no cache of its own.
    """
    return extending.register_jitable(error_model="numpy", forceinline=True)(function)


@subroutine
def scramble(state: np.uint64) -> np.uint64:
    """Return 64 random bits for a state. Add STEP to the state before each draw."""
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@subroutine
def uniform(state: np.uint64) -> float:
    """Return a random number in [0, 1) for a state."""
    return np.int64(scramble(state) >> np.uint64(11)) * 2.0**-53


@subroutine
def substream(seed: np.uint64, number: int) -> np.uint64:
    """Return the first state of a seed's stream with this number."""
    return scramble(scramble(seed) + np.uint64(number) * STEP)


@njit  # since a user's plain Python model calls it too
def takes_part(chance: np.ndarray, key: np.uint64, node: Any) -> bool:
    """Toss the coin that decides whether a node agrees to be a seed.

    `key` is the stream of one set or cascade, within which the answer is always the same. If
    `chance` is empty, every node agrees.
    """
    return not len(chance) or uniform(scramble(~key) + np.uint64(node) * STEP) < chance[node]


@subroutine
def sift_down(heap: np.ndarray, size: int, key: np.ndarray, parent: Any, sign: int) -> None:
    """Move `heap[parent]` down until `heap[:size]`, which holds places in `key`, is a heap again.

    With a `sign` of 1 the top has the largest key, and among equal keys the lowest place. A `sign`
    of −1 reverses both.
    """
    while True:
        top = parent
        for child in range(2 * parent + 1, min(2 * parent + 3, size)):
            u, v = heap[child], heap[top]
            if sign * key[u] > sign * key[v] or (key[u] == key[v] and sign * u < sign * v):
                top = child
        if top == parent:
            return
        heap[parent], heap[top] = heap[top], heap[parent]
        parent = top


@subroutine
def has_room(room: Any, c: Any) -> Any:
    """Return whether a matroid's `Room` has a place for community c, or for each in an array."""
    return (room.left[c] > 0) & ((room.reserved[c] > 0) | (room.shared[0] > 0))


@subroutine
def take_place(room: Any, c: Any, sign: Any) -> None:
    """Give community c a place in a matroid's `Room` if `sign` is 1, or free one if it is −1."""
    room.shared[0] += max(-room.reserved[c], 0) - max(sign - room.reserved[c], 0)
    room.reserved[c] -= sign
    room.left[c] -= sign


def intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Apply numba's `intrinsic`, and tell type checkers that callers omit the typing context."""
    return extending.intrinsic(definition)


@intrinsic
def borrowed(typing_context: Any, arrays: Any) -> Any:
    """Return a kernel's arguments, a tuple of arrays or of such tuples, as views that own nothing.

    numba counts a reference whenever an array is sliced or handed to a subroutine, which can take
    most of a hot loop's time. It counts none for these views. The kernel's caller keeps the memory
    alive, so they must not be returned.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def view(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.Array):
                owner = context.data_model_manager[kind].get_field_position("meminfo")
                return builder.insert_value(value, value.type.elements[owner](None), owner)
            parts: Any = kind if isinstance(kind, types.BaseTuple) else ()
            for i, part in enumerate(parts):
                value = builder.insert_value(value, view(part, builder.extract_value(value, i)), i)
            return value

        return view(arrays, arguments[0])

    return arrays(arrays), generate


@intrinsic
def high_product(typing_context: Any, left: Any, right: Any) -> Any:
    """Return the upper half of a 128-bit product. For a random `left` it is below `right`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), generate


@intrinsic
def prefetch(typing_context: Any, array: Any, position: Any) -> Any:
    """Start loading `array[position]` into the cache. Harmless out of range."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], signature.args[1], types.intp)
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        address = builder.bitcast(builder.gep(data, [offset]), pointer)
        hint = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=hint)
        builder.call(function, [address, word(0), word(3), word(1)])  # read, keep close, data
        return context.get_dummy_value()

    return types.void(array, position), generate
