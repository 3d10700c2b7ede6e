"""Lay out a precedence graph in columns from left to right, after Sugiyama."""

import unicodedata
from collections import defaultdict
from itertools import accumulate
from statistics import fmean
from typing import NamedTuple

from rhplan._report.html.precedence import Edge, Graph, Node

BOX_HEIGHT = 26
_ROW, _LANE, _GAP, _MARGIN = 34, 8, 44, 12
_LETTER_WIDTH, _MOST_LETTERS = 6.8, 28
_SWEEPS = 4
_MOST_WAYPOINTS = 20_000

Slot = tuple[int, int]
"""A column and a node: the node's box in its own column, and in earlier ones a waypoint on the way to it."""


class Box(NamedTuple):
    node: Node
    text: str
    x: int
    y: int
    width: int
    lines: list[str]
    arrows: list[str]
    """The SVG paths that lead to it: lines end at a waypoint, and arrows at the box."""


class Diagram(NamedTuple):
    width: int
    height: int
    boxes: list[Box]
    broken: list[str]
    """SVG paths that run backwards."""


def diagram(graph: Graph) -> Diagram:
    column = [0] * len(graph.nodes)
    for one, other in sorted(graph.edges):
        column[other] = max(column[other], column[one] + 1)
    links = _links(graph.edges, column)
    y, height = _heights(_ordered(column, links), column)
    texts = [_shortened(node.label) for node in graph.nodes]
    widths = [0] * (max(column) + 1)
    for n, node in enumerate(graph.nodes):
        widths[column[n]] = max(
            widths[column[n]], round(_letters(f"{node.number} {texts[n]}") * _LETTER_WIDTH) + 22
        )
    x = list(accumulate((width + _GAP for width in widths), initial=_MARGIN))

    def path(start: Slot, end: Slot) -> str:
        x0, x1 = x[start[0]] + widths[start[0]], x[end[0]]
        onward = "" if column[end[1]] == end[0] else f"h{widths[end[0]]}"
        return f"M{x0} {y[start]}C{x0 + _GAP // 2} {y[start]} {x1 - _GAP // 2} {y[end]} {x1} {y[end]}{onward}"

    def backwards(one: int, other: int) -> str:
        (x0, y0), (x1, y1) = (
            (x[column[n]] + widths[column[n]] // 2, y[column[n], n] + BOX_HEIGHT // 2) for n in (one, other)
        )
        return f"M{x0} {y0}C{x0 + 20} {y0 + _ROW} {x1 + 20} {y1 + _ROW} {x1} {y1}"

    boxes = [
        Box(node, texts[n], x[column[n]], y[column[n], n] - BOX_HEIGHT // 2, widths[column[n]], [], [])
        for n, node in enumerate(graph.nodes)
    ]
    for start, (at, n) in links:
        (boxes[n].arrows if at == column[n] else boxes[n].lines).append(path(start, (at, n)))
    return Diagram(
        width=x[-1] - _GAP + _MARGIN,
        height=height + _ROW * bool(graph.broken),
        boxes=boxes,
        broken=[backwards(*edge) for edge in sorted(graph.broken)],
    )


def _links(edges: set[Edge], column: list[int]) -> list[tuple[Slot, Slot]]:
    """Edges cut at every column. Those that lead to one node share their waypoints."""
    links: set[tuple[Slot, Slot]] = set()
    for one, other in sorted(edges):
        start = (column[one], one)
        first_stop = column[one] + 1 if len(links) < _MOST_WAYPOINTS else column[other]
        for at in range(first_stop, column[other] + 1):
            links.add((start, (at, other)))
            start = (at, other)
    return sorted(links)


def _ordered(column: list[int], links: list[tuple[Slot, Slot]]) -> list[list[Slot]]:
    """Each column's slots from the top, each near the mean of its neighbours so that few lines cross."""
    columns: list[list[Slot]] = [[] for _ in range(max(column) + 1)]
    for slot in sorted({(at, n) for n, at in enumerate(column)} | {end for _, end in links}):
        columns[slot[0]].append(slot)
    before, after = defaultdict(list), defaultdict(list)
    for start, end in links:
        before[end].append(start)
        after[start].append(end)
    rank = {slot: (n + 0.5) / len(slots) for slots in columns for n, slot in enumerate(slots)}
    for neighbours, sweep in [(after, columns[::-1]), (before, columns)] * _SWEEPS:
        for slots in sweep:
            wanted = {slot: fmean([rank[other] for other in neighbours[slot] or [slot]]) for slot in slots}
            slots.sort(key=wanted.__getitem__)
            rank |= {slot: (n + 0.5) / len(slots) for n, slot in enumerate(slots)}
    return columns


def _heights(columns: list[list[Slot]], column: list[int]) -> tuple[dict[Slot, int], int]:
    """The middle of each slot, with every column centred, and the height of the whole."""
    rooms = [[_ROW if column[node] == at else _LANE for at, node in slots] for slots in columns]
    height = max(map(sum, rooms)) + 2 * _MARGIN
    middles: dict[Slot, int] = {}
    for slots, room in zip(columns, rooms, strict=True):
        tops = accumulate(room, initial=(height - sum(room)) // 2)
        middles |= {slot: top + size // 2 for slot, top, size in zip(slots, tops, room, strict=False)}
    return middles, height


def _letters(text: str) -> float:
    """Its width in average letters."""
    return sum(1.8 if unicodedata.east_asian_width(c) in "WF" else 1.25 if c.isupper() else 1 for c in text)


def _shortened(label: str) -> str:
    """Names differ most at their ends, so the middle goes."""
    half = _MOST_LETTERS // 2
    return label if len(label) <= _MOST_LETTERS else f"{label[:half]}…{label[1 - half :]}"
