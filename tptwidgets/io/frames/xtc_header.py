"""Where things are among the 32-bit words of an XTC frame's header."""

MARK, N_ATOMS, STEP, TIME, N_ATOMS_AGAIN = 0, 1, 2, 3, 13
BOX = slice(4, 13)
#: Only frames with packed coordinates have these.
PRECISION, LOW, HIGH, STEP_WIDTH, SIZE = 14, 15, 18, 21, 22
PLAIN_WORDS, PACKED_WORDS = 14, 23
