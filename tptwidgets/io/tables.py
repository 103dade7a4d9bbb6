"""Tables of results, and the formats that they are written in."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from .._base.files import PathLike, write_text
from .._base.results import TABLE_ROWS, Result, Summary, counted
from .._base.units import number
from . import markup


class Table(Result, internal="summary"):
    """Rows of text and numbers under a header. Made by the `table` method of any result."""

    def __init__(self, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        self.header = tuple(header)
        self.rows = tuple(tuple(row) for row in rows)

    def to_csv(self, path: PathLike | None = None) -> str:
        """The table as CSV with every digit, written to `path` if given.

        Text that a spreadsheet would run as a formula gets a leading apostrophe.

        Parameters
        ----------
        path
            The file to write, if any.

        Returns
        -------
        str
        """
        text = io.StringIO()
        csv.writer(text).writerows([_inert(cell) for cell in row] for row in (self.header, *self.rows))
        # Without the byte-order mark, Excel garbles Greek letters and arrows.
        write_text(path, "\ufeff" + text.getvalue())
        return text.getvalue()

    def _numeric(self) -> list[bool]:
        return [all(isinstance(row[at], int | float) for row in self.rows) for at in range(len(self.header))]

    def _lines(self, escaped: Callable[[str], str], numeral: Callable[[str], str] = str) -> list[list[str]]:
        return [
            [(numeral if isinstance(cell, float) else escaped)(_short(cell)) for cell in row]
            for row in (self.header, *self.rows)
        ]

    def to_latex(self, path: PathLike | None = None) -> str:
        """A ``tabular`` for the booktabs package, with numbers to four digits, written to `path` if given.

        Parameters
        ----------
        path
            The file to write, if any.

        Returns
        -------
        str
        """
        header, *rows = (" & ".join(cells) + r" \\" for cells in self._lines(markup.latex, markup.latex_number))
        columns = "".join("r" if numeric else "l" for numeric in self._numeric())
        lines = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", header, r"\midrule", *rows, r"\bottomrule"]
        return write_text(path, "\n".join([*lines, "\\end{tabular}\n"]))

    def to_markdown(self, path: PathLike | None = None) -> str:
        """The table as Markdown, with numbers to four digits, written to `path` if given.

        Parameters
        ----------
        path
            The file to write, if any.

        Returns
        -------
        str
        """
        header, *rows = self._lines(markup.markdown)
        rule = ["--:" if numeric else "---" for numeric in self._numeric()]
        return write_text(path, "".join(f"| {' | '.join(cells)} |\n" for cells in (header, rule, *rows)))

    def to_dataframe(self) -> Any:
        """The table as a pandas data frame.

        Returns
        -------
        pandas.DataFrame
        """
        try:
            import pandas
        except ImportError:
            raise ImportError("Data frames need pandas: pip install pandas") from None
        return pandas.DataFrame(self.rows, columns=self.header)

    def _summary(self) -> Summary:
        return self.summary(f"Table: {counted(len(self.rows), 'row')}")

    def summary(self, title: str, most: int = TABLE_ROWS) -> Summary:
        rows = [[_short(cell) for cell in row] for row in self.rows[:most]]
        return Summary(title, {}, self.header, rows, len(self.rows))


class Tabular:
    """A result that has a `table`."""

    def table(self) -> Table:
        raise NotImplementedError

    def to_csv(self, path: PathLike | None = None) -> str:
        """`table()` as CSV, with every digit.

        Parameters
        ----------
        path
            A file to write it to as well.

        Returns
        -------
        str
        """
        return self.table().to_csv(path)

    def to_latex(self, path: PathLike | None = None) -> str:
        """`table()` as a LaTeX ``tabular`` for the booktabs package, with numbers to four digits.

        Parameters
        ----------
        path
            A file to write it to as well.

        Returns
        -------
        str
        """
        return self.table().to_latex(path)

    def to_markdown(self, path: PathLike | None = None) -> str:
        """`table()` as Markdown, with numbers to four digits.

        Parameters
        ----------
        path
            A file to write it to as well.

        Returns
        -------
        str
        """
        return self.table().to_markdown(path)

    def to_dataframe(self) -> Any:
        """`table()` as a pandas data frame.

        Returns
        -------
        pandas.DataFrame
        """
        return self.table().to_dataframe()


def _short(cell: Any) -> str:
    return number(cell, 4) if isinstance(cell, float) else str(cell)


def _inert(cell: Any) -> Any:
    risky = isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r")))
    return f"'{cell}" if risky else cell
