"""What is known about one feature."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Feature:
    """One column of the data.

    Attributes
    ----------
    name
        What it is chosen by, such as "φ2".
    unit
        Such as "nm" or "°". None if it has none, or that isn't known.
    period
        Such as 360 for an angle in degrees. None if it isn't periodic.
    atoms
        The indices in the topology of the atoms that it is measured on.
    where
        Its residue as the topology names and numbers it, if the name doesn't say.
    """

    name: str
    unit: str | None = None
    period: float | None = None
    atoms: tuple[int, ...] = ()
    where: str = ""

    @property
    def title(self) -> str:
        """For people to read, such as "φ2 (SER3)"."""
        return f"{self.name} ({self.where})" if self.where else self.name
