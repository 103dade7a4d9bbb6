"""Limits well above real use. Past them, input is refused before any work is done."""

from __future__ import annotations

from ..errors import LimitError

MAX_STATES = 5_000_000
MAX_COLUMNS = 100_000
MAX_LINE = 20_000_000
#: What a saved file, or one array or dataset in a file, may unpack to.
MAX_BYTES = 32_000_000_000
#: Computed features are kept in memory up to this size. Larger ones are computed again whenever they are needed.
KEPT_FEATURE_BYTES = 700_000_000


def require_at_most(amount: float, limit: int, what: str, advice: str) -> None:
    if amount > limit:
        raise LimitError(f"{what} is {amount:,.0f}, and the limit is {limit:,}. {advice}")
