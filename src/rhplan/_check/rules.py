"""The rules for one step, stated as plainly as possible."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass

from rhplan._model.plan import Move
from rhplan._model.problem import Group, Part, Problem
from rhplan._model.record import Task
from rhplan._support.errors import named


@dataclass(frozen=True)
class Body:
    """What a step moves."""

    parts: tuple[Part, ...]
    group: Group | None

    @property
    def ids(self) -> tuple[str, ...]:
        return tuple(part.id for part in self.parts)

    @property
    def label(self) -> str:
        return f"`{self.group.id}`" if self.group else named(self.ids)

    @property
    def is_module(self) -> bool:
        return self.group is not None and self.group.kind == "module"

    @property
    def tools(self) -> Sequence[str | None]:
        if self.group and self.group.tools is not None:
            return self.group.tools or [None]
        ranked = sorted(self.parts, key=lambda part: -(part.mass or 0))
        heaviest = [part for part in ranked if (part.mass or 0) == (ranked[0].mass or 0)]
        return list(dict.fromkeys(tool for part in heaviest for tool in part.tools)) or [None]

    @property
    def minutes(self) -> float:
        if self.group and self.group.minutes is not None:
            return self.group.minutes
        return max(part.minutes or 0.0 for part in self.parts)

    def may_use(self, direction: str) -> bool:
        if self.group and self.group.access is not None:
            return direction in self.group.access
        return all(part.access is None or direction in part.access for part in self.parts)


class Rules:
    """In its methods, `others` are the parts in the same place as the body, surroundings included."""

    def __init__(self, problem: Problem, task: Task) -> None:
        self.problem, self.task = problem, task
        self.fixed = {part.id for part in problem.parts if part.fixed}
        self.rigid = {id: group for group in problem.groups if group.kind == "rigid" for id in group.parts}
        self.groups: dict[frozenset[str], Group] = {}
        for group in sorted(problem.groups, key=lambda group: group.kind != "rigid"):
            usable = len(group.parts) > 1 and (task == "replace" or not group.replace_only)
            if group.kind == "rigid" or usable:
                self.groups.setdefault(frozenset(group.parts), group)
        self.holders: dict[str, set[str]] = defaultdict(set)
        for one, other in problem.fastened:
            self.holders[one].add(other)
            self.holders[other].add(one)
        for carrier, carried in problem.supports:
            self.holders[carried].add(carrier)
        self.anchors = {
            a for id, ids in self.holders.items() if id not in self.fixed for a in ids & self.fixed
        }
        self.listed_by: dict[str, list[str]] = defaultdict(list)
        for part in problem.parts:
            for id in part.after:
                self.listed_by[id].append(part.id)
        self.waivers = defaultdict(list)
        for waiver in problem.waivers:
            self.waivers[waiver.part, waiver.through].append(waiver)
        self.sources = [part for part in problem.parts if part.dose_rate]

    def body(self, ids: Sequence[str]) -> Body:
        return Body(tuple(map(self.problem.part, ids)), self.groups.get(frozenset(ids)))

    def equipment_faults(self, body: Body, tool: str | None, direction: str) -> Iterator[str]:
        """What is wrong with this tool and direction, whatever is in place."""
        cell = self.problem.cell
        if tool not in body.tools:
            needed = " or ".join(f"`{name}`" if name else "no tool" for name in body.tools)
            yield f"{body.label} takes {needed}, not {f'`{tool}`' if tool else 'none'}"
        if not body.may_use(direction):
            yield f"{body.label} may not use direction {direction}"
        if cell.access is not None and direction not in cell.access:
            yield f"the cell does not allow direction {direction}"
        if tool in cell.tool_access and direction not in cell.tool_access[tool]:
            yield f"`{tool}` does not work in direction {direction}"
        mass = sum(part.mass or 0 for part in body.parts)
        if tool in cell.payload and mass - cell.payload[tool] > 1e-9 * cell.payload[tool]:
            yield f"{body.label} weighs {mass:g} kg and `{tool}` lifts {cell.payload[tool]:g}"

    def interference(self, body: Body, direction: str, others: Set[str]) -> tuple[list[str], dict[str, str]]:
        """The parts that block the way, and those excused by a waiver, with its reason."""
        blockers, waived = {}, {}
        for part in body.parts:
            for id in part.blocked_by.get(direction, ()):
                if id in others:
                    waivers = self.waivers.get((part.id, id), [])
                    reasons = [w.reason for w in waivers if w.directions is None or direction in w.directions]
                    if reasons:
                        waived[id] = reasons[0]
                    else:
                        blockers[id] = True
        return list(blockers), {id: reason for id, reason in waived.items() if id not in blockers}

    def path_faults(self, body: Body, tool: str | None, direction: str, others: Set[str]) -> Iterator[str]:
        if blockers := self.interference(body, direction, others)[0]:
            yield f"{body.label} is blocked along {direction} by {named(blockers)}"
        reach = [part.tool_blocked_by.get(tool or "", {}).get(direction, ()) for part in body.parts]
        if covering := sorted({id for ids in reach for id in ids if id in others}):
            yield f"`{tool}` cannot reach {body.label} from {direction} past {named(covering)}"

    def order_faults(self, body: Body, on: str | None, others: Set[str], whole: Set[str]) -> Iterator[str]:
        """Broken `after` rules. At a bench only the module's own parts, `whole`, matter."""
        needed = dict.fromkeys(id for part in body.parts for id in part.after if id not in body.ids)
        if absent := [id for id in needed if id not in others and (on is None or id in whole)]:
            yield f"{body.label} moves only while {named(absent)} is in place (`after`)"
        if listing := sorted({id for own in body.ids for id in self.listed_by[own] if id in others}):
            yield f"{body.label} cannot move while {named(listing)} is in place (`after`)"

    def is_unstable(self, body: Body, others: Set[str]) -> bool:
        problem = self.problem
        if not (problem.fastened or problem.contacts or problem.supports):
            return False
        company = any(id not in self.fixed or id in self.anchors for id in others)
        return company and not any(holder in others for id in body.ids for holder in self.holders[id])

    def dose_rate(self, body: Body, others: Set[str], new: Set[str]) -> float:
        """In mGy/h, where the `new` parts are spares."""
        total, moving = self.problem.cell.background or 0.0, set(body.ids)
        for part in self.sources:
            if (part.id in others or part.id in moving) and part.id not in new:
                rate = part.dose_rate or 0.0
                for shield, factor in part.shielded_by.items():
                    rate *= factor if shield in others else 1
                total += rate
        return total

    def changeover(self, earlier: Move, later: Move) -> dict[str, float | None]:
        """The cost of each kind of change between two steps, `None` where it is forbidden."""
        tables, weights = self.problem.changeover, self.problem.weights
        costs: dict[str, float | None] = {}
        if earlier.tool != later.tool:
            costs["tool_change"] = tables.tools.get(earlier.tool or "", {}).get(
                later.tool or "", weights.tool_change
            )
        if earlier.access != later.access:
            costs["direction_change"] = tables.directions.get(earlier.access, {}).get(
                later.access, weights.direction_change
            )
        if tables.parts and set(earlier.parts) != set(later.parts):
            entries = [
                tables.parts.get(a, {}).get(b, 0) for a in earlier.parts for b in later.parts if a != b
            ]
            costs["part_change"] = None if None in entries else max(entry or 0.0 for entry in entries)
        return costs
