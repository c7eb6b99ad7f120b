"""Draws build times as an SVG bar chart."""

from __future__ import annotations

import math
from html import escape

from tables import Figure
from tools import NAMES

LEFT, BAR, WIDTH, ROW = 190, 400, 760, 22


def draw(subject: str, times: dict[str, dict[str, Figure]]) -> str:
    """`times` has milliseconds, by workload and then by tool. The scale is linear, from zero."""
    longest = max(time.amount for row in times.values() for time in row.values())
    power = 10 ** math.floor(math.log10(longest / 5))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor * 5 >= longest)
    steps = math.ceil(longest / step)

    def place(amount: float) -> float:
        return LEFT + BAR * amount / (step * steps)

    shapes, y = [], 64
    for workload, row in times.items():
        shapes.append(f'<text x="16" y="{y + 14}" font-weight="600">{escape(workload)}</text>')
        for tool, time in row.items():
            colour = "#0969da" if tool == "lather" else "#afb8c1"
            label = time if tool == "lather" else time.beside(row["lather"])
            end = max(place(time.amount), LEFT + 1)
            shapes += [
                f'<text x="{LEFT - 8}" y="{y + 14}" text-anchor="end">{NAMES[tool]}</text>',
                f'<rect x="{LEFT}" y="{y + 2}" width="{end - LEFT:.0f}" height="16" fill="{colour}"/>',
                f'<text x="{end + 6:.0f}" y="{y + 14}">{label}</text>',
            ]
            y += ROW
        y += 12
    for tick in range(steps + 1):
        x, label = place(tick * step), f"{tick * step:,} ms"
        shapes.insert(0, f'<path d="M{x:.0f} 56V{y}" stroke="#eaeef2"/>')
        shapes.append(f'<text x="{x:.0f}" y="50" text-anchor="middle" fill="#57606a" font-size="11">{label}</text>')
    title = f"{subject} (shorter is faster)"
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {y + 8}" role="img"'
        ' font-family="system-ui, sans-serif" font-size="13" fill="#1f2328">',
        f"<title>{title}</title>",
        f'<rect width="{WIDTH}" height="{y + 8}" fill="#fff"/>',
        f'<text x="16" y="24" font-size="15" font-weight="600">{title}</text>',
        *shapes,
        "</svg>\n",
    ])
