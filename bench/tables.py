"""Figures as Markdown. A ratio is the quotient of two figures as they are shown, so a reader can check it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Figure:
    """A measurement, rounded to the digits that are shown."""

    amount: float
    unit: str

    def __str__(self) -> str:
        return f"{self.amount:,.{1 if self.amount < 100 else 0}f} {self.unit}"

    def over(self, other: Figure) -> str:
        """This figure's ratio to the other, as in `2.41x`."""
        ratio = self.amount / other.amount
        return f"{ratio:,.{2 if ratio < 10 else 1 if ratio < 100 else 0}f}x"

    def beside(self, other: Figure) -> str:
        """This figure with its ratio to the other, as in `390 ms (2.48x)`."""
        return f"{self} ({self.over(other)})"


def rounded(amount: float, unit: str) -> Figure:
    return Figure(round(amount, 1 if amount < 100 else 0), unit)


def milliseconds(seconds: float) -> Figure:
    return rounded(seconds * 1000, "ms")


def compared(figures: dict[str, Figure], columns: list[str]) -> list[str]:
    """A cell for each column. All but the first have their ratio to the first, and one without a figure is empty."""
    first = figures[columns[0]]
    return [str(first), *(figures[name].beside(first) if name in figures else "" for name in columns[1:])]


@dataclass
class Table:
    """The result of one part of the benchmark."""

    columns: list[str]
    rows: list[list[str]] = field(default_factory=list)
    # The same figures as SVG, for the one part that the manual draws.
    chart: str | None = None

    def add(self, *cells: str) -> None:
        self.rows.append(list(cells))

    def markdown(self) -> str:
        lines = [self.columns, ["---"] * len(self.columns), *self.rows]
        return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)

    def replace_in(self, page: Path, part: str) -> bool:
        """Replaces the table under the line `<!-- bench/run PART -->`. Returns whether the page has that line."""
        marker = f"<!-- bench/run {part} -->\n"
        pattern = re.escape(marker) + r"(\n(\|.*\n)+)?"
        text, count = re.subn(pattern, lambda _: f"{marker}\n{self.markdown()}", page.read_text())
        if count:
            page.write_text(text)
        return count > 0
