"""Unpacks XTC coordinates. MDTraj's reader holds the interpreter's lock, and crashes on some damaged frames.

Coordinates are whole multiples of 1/precision, and each atom's three are the digits of one number. An atom is given
either in full, or in a run of small steps from the atom before. The width of the steps drifts along the frame.
"""

from __future__ import annotations

import numpy as np

from ..._base.compiling import compiled
from ..._base.types import Array, Ints

#: The most bits of one atom that are handled here, so that a 64-bit word holds them at any offset.
WIDEST = 56
#: Bytes that must follow the last frame, since reading runs ahead of its checks.
MARGIN = 256
#: For each width in bits, how many values a step can take along one axis. The format has one irregular entry.
_SPANS = np.array([5060 if bits == 37 else int(2 ** (bits / 3) + 1e-6) for bits in range(WIDEST + 1)])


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
def unpack(content: Array, places: Ints, ranges: Ints, widths: Ints, scales: Array, rows: Ints, xyz: Array) -> int:
    """Fill `xyz`, and return how many frames come before the first that is damaged.

    For each frame, `places` has its first bit and the least and most that it can end at,
    `ranges` the least value and the number of values on each
    axis, and `widths` the bits of a full atom and of the first step. `rows` has each atom's row in `xyz`, or -1, as
    far as the last one that is wanted.
    """
    for frame in range(len(xyz)):
        at, step_width, scale = places[frame, 0], widths[frame, 1], scales[frame]
        atom = run = x = y = z = 0
        while atom < len(rows):
            if not 9 <= step_width <= WIDEST or at > places[frame, 2]:
                return frame
            width, y_span, z_span, drift, member = widths[frame, 0], ranges[frame, 4], ranges[frame, 5], 0, 0
            y_inverse, z_inverse = 1 / y_span, 1 / z_span
            while member <= run:
                number, dz = _divided(_number(_word(content, at), width), z_span, z_inverse)
                dx, dy = _divided(number, y_span, y_inverse)
                at += width
                if member:
                    x, y, z = x + dx - (y_span >> 1), y + dy - (y_span >> 1), z + dz - (y_span >> 1)
                else:
                    x, y, z = dx + ranges[frame, 0], dy + ranges[frame, 1], dz + ranges[frame, 2]
                    flags = np.int64(_word(content, at) >> np.uint64(58))
                    if flags >= 32:
                        run, drift = divmod(int(flags) - 32, 3)
                        at, drift = at + 5, drift - 1
                    at, width, y_span, z_span = at + 1, step_width, _SPANS[step_width], _SPANS[step_width]
                    y_inverse = z_inverse = 1 / y_span
                if not (
                    0 <= x - ranges[frame, 0] < ranges[frame, 3]
                    and 0 <= y - ranges[frame, 1] < ranges[frame, 4]
                    and 0 <= z - ranges[frame, 2] < ranges[frame, 5]
                ):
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
        if not places[frame, 1] <= at <= places[frame, 2]:
            return frame
    return len(xyz)
