"""Draws the compile times as an SVG bar chart."""

from __future__ import annotations

import math
from html import escape

from measure import Timings

LEFT, BAR, WIDTH, ROW = 190, 400, 760, 22


def draw(times: dict[str, Timings], functions: int) -> str:
    """`times` is by workload. The scale is logarithmic, from 10 ms."""
    decades = math.ceil(math.log10(max(max(took.medians().values()) for took in times.values()) / 0.01))

    def place(seconds: float) -> float:
        return LEFT + BAR * max(math.log10(seconds / 0.01), 0.02) / decades

    shapes, y = [], 64
    for workload, took in times.items():
        shapes.append(f'<text x="16" y="{y + 14}" font-weight="600">{escape(workload)}</text>')
        for tool, seconds in sorted(took.medians().items(), key=lambda entry: entry[1]):
            colour = "#0969da" if tool == "lather" else "#afb8c1"
            ratio = "" if tool == "lather" else f" ({took.ratio(tool, 'lather'):.1f}x)"
            shapes += [
                f'<text x="{LEFT - 8}" y="{y + 14}" text-anchor="end">{escape(tool)}</text>',
                f'<rect x="{LEFT}" y="{y + 2}" width="{place(seconds) - LEFT:.0f}" height="16" fill="{colour}"/>',
                f'<text x="{place(seconds) + 6:.0f}" y="{y + 14}">{seconds * 1000:,.0f} ms{ratio}</text>',
            ]
            y += ROW
        y += 12
    for decade in range(decades + 1):
        x, label = place(0.01 * 10**decade) if decade else LEFT, f"{10 * 10**decade:,} ms"
        shapes.insert(0, f'<path d="M{x:.0f} 56V{y}" stroke="#eaeef2"/>')
        shapes.append(f'<text x="{x:.0f}" y="50" text-anchor="middle" fill="#57606a" font-size="11">{label}</text>')
    title = f"Cold build of {functions:,} functions (logarithmic scale; shorter is faster)"
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {y + 8}" role="img"'
        ' font-family="system-ui, sans-serif" font-size="13" fill="#1f2328">',
        f"<title>{title}</title>",
        f'<rect width="{WIDTH}" height="{y + 8}" fill="#fff"/>',
        f'<text x="16" y="24" font-size="15" font-weight="600">{title}</text>',
        *shapes,
        "</svg>\n",
    ])
