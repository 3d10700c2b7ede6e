"""Why there is no plan, in the engineer's terms."""

from collections.abc import Iterator, Sequence

from rhplan._model.problem import Part
from rhplan._search.bits import members
from rhplan._search.catalog import Catalog, access_of, tools_of
from rhplan._search.lifting import stuck_pieces
from rhplan._search.locks import shortest_cycle, smallest_lock
from rhplan._support.errors import named

_MOST_DETAILS = 12


def why_no_order(catalog: Catalog, targets: int) -> tuple[str, ...]:
    """For a search that ran out of orders, although no lock holds against every module."""
    tables = catalog.problem.changeover
    rows = [row for table in (tables.tools, tables.directions, tables.parts) for row in table.values()]
    forbids = any(None in row.values() for row in rows)
    if (stuck := stuck_pieces(catalog, ())) & (targets or catalog.everything):
        limit = " with the changeovers that are allowed" if forbids else ""
        return (
            *why_stuck(catalog, stuck, targets),
            f"No module can be lifted whole to get around this{limit}.",
        )
    return ("Every order that the parts allow needs a changeover that the tables forbid with `null`.",)


def why_stuck(catalog: Catalog, stuck: int, targets: int = 0) -> tuple[str, ...]:
    movers = catalog.movers[: catalog.size]
    before = [mover.before for mover in movers]
    if catalog.base is not None:
        before[catalog.base] |= catalog.everything & ~movers[catalog.base].pieces
    ways = [
        [
            way.blockers | before[index]
            for way in mover.exits
            if not (way.blockers | mover.before) & catalog.fixed
        ]
        for index, mover in enumerate(movers)
    ]
    if targets:
        lock, smallest = smallest_lock(ways, stuck, targets)
        cycle = shortest_cycle(before, lock)
    else:
        cycle = shortest_cycle(before, stuck)
        lock, smallest = (0, True) if cycle else smallest_lock(ways, stuck, stuck)
    if cycle:
        return (_cycle_text(catalog, cycle),)
    causes = [cause for piece in members(lock) for cause in _Piece(catalog, piece, lock).causes()]
    if lock.bit_count() == 1:
        return tuple(causes)
    ids = [movers[piece].id for piece in members(lock)]
    claim = "no smaller group does" if smallest else "a smaller group may exist"
    details = [_Piece(catalog, piece, lock).blocking() for piece in members(lock)]
    return (*causes, f"{named(ids, 40)} lock each other ({claim}).", *filter(None, details[:_MOST_DETAILS]))


def _cycle_text(catalog: Catalog, cycle: Sequence[int]) -> str:
    ids = [catalog.movers[piece].id for piece in [*cycle, cycle[0]]]
    chain = " before ".join(f"`{id}`" for id in ids)
    base = f" (`{catalog.problem.base}` is the base, so it comes first)" if catalog.base in cycle else ""
    return f"The precedence rules form a cycle: fit {chain}{base}. Drop one of these `after` rules."


class _Piece:
    """One member of a lock."""

    def __init__(self, catalog: Catalog, index: int, lock: int) -> None:
        self.catalog, self.index, self.mover = catalog, index, catalog.movers[index]
        self.obstacles = (lock | catalog.fixed) & ~self.mover.pieces
        problem = catalog.problem
        self.label, self.cell = f"`{self.mover.id}`", problem.cell
        self.parts: list[Part] = [problem.part(id) for id in self.mover.parts]
        group = next((group for group in problem.groups if group.id == self.mover.id), None)
        self.tools = tools_of(group, self.parts)
        self.access = access_of(group, self.parts, catalog.directions)

    def causes(self) -> Iterator[str]:
        """What holds it that is not simply another member in its way."""
        label, catalog = self.label, self.catalog
        mass = sum(part.mass or 0 for part in self.parts)
        strong = [tool for tool in self.tools if mass <= self.cell.payload.get(tool or "", mass)]
        free = [name for name in self.access if not catalog.blockers(self.parts, name) & self.obstacles]
        allowed = [name for name in free if self.cell.access is None or name in self.cell.access]
        if not strong:
            limits = " and ".join(f"`{tool}` lifts {self.cell.payload[tool or '']:g}" for tool in self.tools)
            yield f"{label} weighs {mass:g} kg and {limits}."
        elif not self.access:
            yield f"{label} has no direction that it may use: see its `access`."
        elif self.mover.before & catalog.fixed:
            yield f"{label} must stay, because a fixed part lists it under `after`."
        elif self.mover.before & self.obstacles or (
            self.index == catalog.base and self.obstacles != catalog.fixed
        ):
            return
        elif free and not allowed:
            yield f"{label} can leave only towards {' or '.join(free)}, which the cell does not allow."
        elif not free and self.obstacles == catalog.fixed:
            yield self.blocking()
        else:
            yield from (self._tool_cause(tool, allowed) for tool in strong if allowed)

    def _tool_cause(self, tool: str | None, allowed: Sequence[str]) -> str:
        start = f"{self.label} can leave only towards {' or '.join(allowed)}"
        works = self.cell.tool_access.get(tool or "", allowed)
        if not (usable := [name for name in allowed if name in works]):
            return f"{start}, and `{tool}` works only towards {' or '.join(works) or 'no side'}."
        covers = [
            part.tool_blocked_by.get(tool or "", {}).get(name, ()) for part in self.parts for name in usable
        ]
        return (
            f"{start}, where `{tool}` cannot reach it past {self._obstacles([i for c in covers for i in c])}."
        )

    def blocking(self) -> str:
        if self.index == self.catalog.base and self.obstacles != self.catalog.fixed:
            return f"{self.label} is the base, so it stays to the end."
        if waiting := self.mover.before & self.obstacles & ~self.catalog.fixed:
            ids = [self.catalog.movers[piece].id for piece in members(waiting)]
            return f"{self.label} must stay while {named(ids)} is in place (`after`)."
        directions: dict[str, list[str]] = {}
        for name in self.access:
            if self.catalog.blockers(self.parts, name) & self.obstacles:
                blockers = self._obstacles(
                    [id for part in self.parts for id in part.blocked_by.get(name, ())]
                )
                directions.setdefault(blockers, []).append(name)
        clauses = [f"along {', '.join(names)} by {blockers}" for blockers, names in directions.items()]
        return f"{self.label} is blocked {'; '.join(clauses)}." if clauses else ""

    def _obstacles(self, ids: Sequence[str]) -> str:
        return named(dict.fromkeys(id for id in ids if self.catalog.mask([id]) & self.obstacles), 4)
