"""Unpacks XTC coordinates. MDTraj's reader holds the interpreter's lock, and crashes on some damaged frames.

Coordinates are whole multiples of 1/precision, and each atom's three are the digits of one number. An atom is given
either in full, or in a run of small steps from the atom before. The width of the steps drifts along the frame.
"""

from __future__ import annotations

import math

import numpy as np

from ..._base.compiling import compiled
from ..._base.types import Array, Ints
from .xtc_header import HIGH, LOW, N_ATOMS, PRECISION, SIZE, STEP_WIDTH

#: The most bits of one atom that are handled here, so that a 64-bit word holds them at any offset.
_WIDEST = 56
#: How far the width of the steps can drift within a frame.
_DRIFT = 8
TOO_WIDE = -1
#: Bytes that must follow the last frame, since reading runs ahead of its checks.
MARGIN = 256
#: For each width in bits, how many values a step can take along one axis. The format has one irregular entry.
_SPANS = np.array([5060 if bits == 37 else int(2 ** (bits / 3) + 1e-6) for bits in range(_WIDEST + 1)])
_INVERSE_SPANS = 1 / _SPANS


@compiled()
def _word(content: Array, at: int) -> np.uint64:
    """At least 57 bits from the bit `at` on, at the top of a word."""
    word, byte = np.uint64(0), np.uint64(at >> 3)
    for next_byte in range(8):
        word = word << np.uint64(8) | np.uint64(content[byte + np.uint64(next_byte)])
    return word << np.uint64(at & 7)


@compiled()
def _number(word: np.uint64, width: int) -> int:
    """Of the top bits, whose lowest byte comes first."""
    turned, whole = np.uint64(0), np.uint64((width - 1) & 56)
    for byte in range(8):
        turned = turned << np.uint64(8) | word >> np.uint64(8 * byte) & np.uint64(255)
    highest = word << whole >> np.uint64(64 - width) + whole
    return int(np.int64(turned & (np.uint64(1) << whole) - np.uint64(1) | highest << whole))


@compiled(inline="always")
def _divided(number: int, base: int, inverse: float) -> tuple[int, int]:
    """As `divmod`, which takes several times as long."""
    quotient = int(number * inverse)
    rest = number - quotient * base
    while rest < 0:
        quotient, rest = quotient - 1, rest + base
    while rest >= base:
        quotient, rest = quotient + 1, rest - base
    return quotient, rest


@compiled(error_model="numpy")
def unpack(content: Array, starts: Ints, whole: Ints, real: Array, rows: Ints, xyz: Array) -> int:
    """Fill `xyz`, and return how many frames come before the first that is damaged, or `TOO_WIDE`.

    The frames lie between the `starts`, perhaps without their last atoms. `whole` and `real` have the words of each
    one's header, read as either kind of number. `rows` has each atom's row in `xyz`, or -1, as far as the last one that
    is wanted.
    """
    for frame in range(len(xyz)):
        head, scale, begin = whole[frame], np.float32(1) / real[frame, PRECISION], starts[frame] + 4 * whole.shape[1]
        x_low, y_low, z_low = int(np.int64(head[LOW])), int(np.int64(head[LOW + 1])), int(np.int64(head[LOW + 2]))
        x_values, y_values = head[HIGH] - x_low + 1, head[HIGH + 1] - y_low + 1
        z_values, step_width = head[HIGH + 2] - z_low + 1, int(np.int64(head[STEP_WIDTH]))
        values = float(x_values) * float(y_values) * float(z_values)
        if step_width > _WIDEST - _DRIFT or (x_values | y_values | z_values) >> 24 or values >= 2.0**53:
            return TOO_WIDE
        full_width, at, end = math.frexp(values)[1], 8 * begin, 8 * min(begin + head[SIZE], starts[frame + 1])
        atom = run = x = y = z = 0
        y_share, z_share = 1 / y_values, 1 / z_values
        while atom < len(rows):
            if not 9 <= step_width <= _WIDEST or at > end:
                return frame
            width, y_span, z_span, drift, member = int(np.int64(full_width)), y_values, z_values, 0, 0
            y_inverse, z_inverse = y_share, z_share
            while member <= run:
                number, dz = _divided(_number(_word(content, at), width), z_span, z_inverse)
                dx, dy = _divided(number, y_span, y_inverse)
                at += width
                if member:
                    x, y, z = x + dx - (y_span >> 1), y + dy - (y_span >> 1), z + dz - (y_span >> 1)
                else:
                    x, y, z = dx + x_low, dy + y_low, dz + z_low
                    flags = np.int64(_word(content, at) >> np.uint64(58))
                    if flags >= 32:
                        run, drift = divmod(int(flags) - 32, 3)
                        at, drift = at + 5, drift - 1
                    at, width, y_span, z_span = at + 1, step_width, _SPANS[step_width], _SPANS[step_width]
                    y_inverse = z_inverse = _INVERSE_SPANS[step_width]
                if not (0 <= x - x_low < x_values and 0 <= y - y_low < y_values and 0 <= z - z_low < z_values):
                    return frame
                # The first two of a run are stored in reverse, which suits water.
                own = atom + (member ^ 1 if run and member < 2 else member)
                row = rows[own] if own < len(rows) else -1
                if row >= 0:
                    xyz[frame, row, 0] = np.float32(x) * scale
                    xyz[frame, row, 1] = np.float32(y) * scale
                    xyz[frame, row, 2] = np.float32(z) * scale
                member += 1
            atom, step_width = atom + member, step_width + drift
        if at > end or (len(rows) == head[N_ATOMS] and at < end - 8):
            return frame
    return len(xyz)
