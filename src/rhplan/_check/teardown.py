"""Where every part is, as an assembly comes apart step by step."""

from collections.abc import Iterator

from rhplan._check.rules import Body, Rules
from rhplan._support.errors import named


class Teardown:
    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.everything = frozenset(part.id for part in rules.problem.parts)
        self.places: dict[str | None, set[str]] = {None: set(self.everything)}
        self.modules: dict[str, tuple[str, ...]] = {}
        self.gone: set[str] = set()

    def place_of(self, id: str) -> str | None:
        return next((place for place, ids in self.places.items() if id in ids), None)

    def take(self, body: Body, on: str | None, is_last: bool) -> tuple[set[str], list[str]]:
        """Move the body away. Return the parts left in its place, and what the step did wrong."""
        faults = list(self._unit_faults(body, on))
        for ids in self.places.values():
            ids.difference_update(body.ids)
        others = self.places.get(on, set())
        if body.group and body.is_module:
            self.places[body.group.id] = set(body.ids) - self.gone
            self.modules[body.group.id] = body.group.parts
        else:
            self.gone.update(body.ids)
        faults += self.rules.order_faults(body, on, others, set(self.modules.get(on or "", ())))
        base = self.rules.problem.base
        if base in body.ids and body.is_module:
            faults.append(f"{body.label} holds the base, so it is never lifted")
        elif base in body.ids and (not is_last or self.places[None] - self.rules.fixed):
            faults.append(f"`{base}` is the base: it is fitted first and removed last")
        return others, faults

    def _unit_faults(self, body: Body, on: str | None) -> Iterator[str]:
        if fixed := [id for id in body.ids if id in self.rules.fixed]:
            yield f"{named(fixed)} is fixed and never moves"
        if len(set(body.ids)) < len(body.ids):
            yield "the step lists a part twice"
        elif body.group is None and len(body.ids) > 1:
            yield f"{body.label} are not a rigid group or module of this problem"
        elif body.group is None and body.ids[0] in self.rules.rigid:
            yield f"{body.label} moves only with rigid group `{self.rules.rigid[body.ids[0]].id}`"
        if body.group and body.group.id in self.modules:
            yield f"{body.label} has a second step"
        elif repeated := [id for id in body.ids if id in self.gone]:
            yield (
                f"{body.label} moves only whole" if body.is_module else f"{named(repeated)} has a second step"
            )
        elif elsewhere := [id for id in body.ids if id not in self.places.get(on, ())]:
            where = f"at the bench of `{on}`" if on else "in the machine"
            yield f"{named(elsewhere)} is not {where} at this step"
