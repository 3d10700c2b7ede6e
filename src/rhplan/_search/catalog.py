"""Everything that could move: parts, rigid groups and modules, each with its ways out.

A *piece* is a part or a rigid group. Sets of pieces are bit masks.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from rhplan._model.problem import Group, Part, Problem
from rhplan._model.record import Task
from rhplan._search.bits import mask_of

_PAYLOAD_SLACK = 1 + 1e-9


class Exit(NamedTuple):
    tool: int
    direction: int
    blockers: int
    """The pieces in the way. The catalog's `fixed` bit stands for all surroundings."""


class Mover(NamedTuple):
    id: str
    parts: tuple[str, ...]
    pieces: int
    exits: tuple[Exit, ...]
    before: int
    """Pieces that list it under `after`."""
    needs: int
    """Pieces that it lists under `after`."""
    holders: int
    minutes: float


class Catalog:
    """`movers` holds the pieces, then the modules."""

    def __init__(self, problem: Problem, task: Task) -> None:
        self.problem, self.task = problem, task
        self.directions = tuple(problem.directions)
        self.tools: list[str | None] = []
        self._direction_index = {name: index for index, name in enumerate(self.directions)}
        pieces = list(_pieces(problem))
        self.size = len(pieces)
        self.everything = (1 << self.size) - 1
        self.fixed = 1 << self.size
        self.piece_of = {id: index for index, (_, ids) in enumerate(pieces) for id in ids}
        self._bit = {part.id: 1 << self.piece_of.get(part.id, self.size) for part in problem.parts}
        self.base = self.piece_of.get(problem.base or "")
        self.has_joints = bool(problem.fastened or problem.contacts or problem.supports)
        self._index_relations()
        self.movers = [self._mover(group, ids) for group, ids in [*pieces, *self._modules()]]
        self.modules = range(self.size, len(self.movers))
        self.grounded = any(mover.holders & self.fixed for mover in self.movers)
        """Whether the surroundings hold anything, and so count as parts in place."""

    def mask(self, ids: Iterable[str]) -> int:
        mask = 0
        for id in ids:
            mask |= self._bit[id]
        return mask

    def _index_relations(self) -> None:
        problem = self.problem
        self._before: dict[str, int] = defaultdict(int)
        self._holders: dict[str, int] = defaultdict(int)
        self._waived: dict[tuple[str, str], set[str]] = defaultdict(set)
        for part in problem.parts:
            for id in part.after:
                self._before[id] |= self._bit[part.id]
        for holder, held in [*problem.supports, *problem.fastened, *(p[::-1] for p in problem.fastened)]:
            self._holders[held] |= self._bit[holder]
        for waiver in problem.waivers:
            for direction in self.directions if waiver.directions is None else waiver.directions:
                self._waived[waiver.part, direction].add(waiver.through)

    def _modules(self) -> Iterator[tuple[Group, tuple[str, ...]]]:
        seen = set()
        for group in self.problem.groups:
            if group.kind == "module" and (self.task == "replace" or not group.replace_only):
                pieces = self.mask(group.parts)
                if pieces.bit_count() > 1 and pieces not in seen and self.problem.base not in group.parts:
                    seen.add(pieces)
                    yield group, group.parts

    def _mover(self, group: Group | None, ids: tuple[str, ...]) -> Mover:
        parts = [self.problem.part(id) for id in ids]
        pieces = self.mask(ids)
        before = holders = 0
        for id in ids:
            before |= self._before[id]
            holders |= self._holders[id]
        needs = self.mask(id for part in parts for id in part.after)
        minutes = group.minutes if group else None
        if minutes is None:
            minutes = max(part.minutes or 0 for part in parts)
        exits = tuple(self._exits(group, parts, ~pieces))
        name = group.id if group else ids[0]
        return Mover(name, ids, pieces, exits, before & ~pieces, needs & ~pieces, holders & ~pieces, minutes)

    def _exits(self, group: Group | None, parts: Sequence[Part], outside: int) -> Iterator[Exit]:
        cell = self.problem.cell
        mass = sum(part.mass or 0 for part in parts)
        tools = [
            t for t in tools_of(group, parts) if mass <= cell.payload.get(t or "", mass) * _PAYLOAD_SLACK
        ]
        self.tools += [tool for tool in tools if tool not in self.tools]
        for direction in access_of(group, parts, self.directions):
            if cell.access is not None and direction not in cell.access:
                continue
            blockers = self.blockers(parts, direction)
            for tool in tools:
                if direction in cell.tool_access.get(tool or "", (direction,)):
                    in_the_way = (blockers | self.tool_blockers(parts, tool, direction)) & outside
                    yield Exit(self.tools.index(tool), self._direction_index[direction], in_the_way)

    def blockers(self, parts: Sequence[Part], direction: str) -> int:
        mask = 0
        for part in parts:
            ids = part.blocked_by.get(direction, ())
            waived = self._waived.get((part.id, direction))
            mask |= self.mask(set(ids) - waived if waived else ids)
        return mask

    def tool_blockers(self, parts: Sequence[Part], tool: str | None, direction: str) -> int:
        tables = [part.tool_blocked_by[tool] for part in parts if tool and tool in part.tool_blocked_by]
        return self.mask(id for table in tables for id in table.get(direction, ()))

    def pieces_of(self, ids: Iterable[str]) -> int:
        return mask_of(self.piece_of[id] for id in ids)


def _pieces(problem: Problem) -> Iterator[tuple[Group | None, tuple[str, ...]]]:
    rigid = {id: group for group in problem.groups if group.kind == "rigid" for id in group.parts}
    for part in problem.parts:
        group = rigid.get(part.id)
        if group is None and not part.fixed:
            yield None, (part.id,)
        elif group and group.parts[0] == part.id:
            yield group, group.parts


def tools_of(group: Group | None, parts: Sequence[Part]) -> list[str | None]:
    if group and group.tools is not None:
        return list(dict.fromkeys(group.tools)) or [None]
    heaviest = max(part.mass or 0 for part in parts)
    tools = (tool for part in parts if (part.mass or 0) == heaviest for tool in part.tools)
    return list(dict.fromkeys(tools)) or [None]


def access_of(group: Group | None, parts: Sequence[Part], directions: Sequence[str]) -> list[str]:
    limits = [group.access] if group and group.access is not None else [part.access for part in parts]
    return [name for name in directions if all(limit is None or name in limit for limit in limits)]
