"""Least costs by trying every order.

`least_cost` works from the file format's definitions and uses nothing of rhplan. `least_checked_cost` asks
the checker about every order, so it covers groups and surroundings too.
"""

import math
from itertools import permutations, product

from rhplan._check.rules import Rules
from rhplan._check.scoring import score
from rhplan._check.typed import moves_for

WEIGHTS = {"unstable": 0.5, "tool_change": 0.2, "direction_change": 0.3, "step": 1}


def least_cost(data, task, objective="changes", targets=()):
    ids = [part["id"] for part in data["parts"]]
    sizes = range(1, len(ids) + 1) if task == "replace" else [len(ids)]
    orders = (order for size in sizes for order in permutations(ids, size) if set(targets) <= set(order))
    return min(Definition(data, task, objective, targets).cost(order) for order in orders)


class Definition:
    def __init__(self, data, task, objective, targets=()):
        self.data, self.task, self.objective, self.targets = data, task, objective, targets
        self.parts = {part["id"]: part for part in data["parts"]}
        self.weights, self.cell = WEIGHTS | data.get("weights", {}), data["cell"]

    def cost(self, removals):
        """With the best tools and directions for this order of removal."""
        present, totals, last = set(self.parts), {None: 0}, None
        for id in removals:
            if not (ways := self.ways(id, present)):
                return math.inf
            out, back = self.rate(id, present, ()), self.rate(id, present, self.targets)
            own = self.own_cost(id, present, removals, out, back)
            totals = {
                way: own
                + min(total + self.link(last, before, (id, out), way) for before, total in totals.items())
                for way in ways
            }
            present, last = present - {id}, (id, out, back)
        return min(totals.values())

    def ways(self, id, present):
        part, others = self.parts[id], present - {id}
        if not set(part["after"]) <= others or any(id in self.parts[other]["after"] for other in others):
            return []
        if id == self.data.get("base") and others:
            return []
        tools = [
            t for t in part["tools"] or [None] if part["mass"] <= self.cell.get("payload", {}).get(t, 1e9)
        ]
        sides = [d for d in part["access"] if d in self.cell.get("access", [d])]
        return list(product(tools, [d for d in sides if not others & set(part["blocked_by"][d])]))

    def holders(self, id):
        fastened = {other for pair in self.data.get("fastened", []) if id in pair for other in pair}
        return (fastened | {a for a, b in self.data.get("supports", []) if b == id}) - {id}

    def own_cost(self, id, present, removals, out, back):
        others = present - {id}
        jointed = any(self.data.get(field) for field in ("fastened", "contacts", "supports"))
        holds = int(bool(jointed and others and not self.holders(id) & others))
        staying = others - set(removals) - {self.data.get("base")}
        holds += sum(self.holders(other) & present == {id} for other in staying)
        returns = self.task == "replace"
        if self.objective == "changes":
            return holds * self.weights["unstable"] + 2 * self.weights["step"] * returns
        minutes = self.parts[id]["minutes"]
        return (minutes + holds * self.cell["hold_minutes"]) * out + minutes * back * returns

    def rate(self, moving, present, new):
        if self.objective != "dose":
            return 1
        total = self.cell["background"]
        for id in present - set(new):
            shields = self.parts[id]["shielded_by"]
            total += self.parts[id]["dose_rate"] * math.prod(
                shields[s] for s in present - {moving} if s in shields
            )
        return total / 60

    def link(self, last, last_way, this, way):
        if last is None:
            return 0
        outward = self.change(last[0], last_way, this[0], way, this[1])
        inward = self.change(this[0], way, last[0], last_way, last[2])
        return {"dismantle": outward, "assemble": inward, "replace": outward + inward}[self.task]

    def change(self, one, one_way, other, other_way, rate):
        tables, total = self.data["changeover"], 0
        kinds = zip(
            ("tools", "directions"), ("tool_change", "direction_change"), one_way, other_way, strict=True
        )
        for table, term, earlier, later in [*kinds, ("parts", "part_change", one, other)]:
            if earlier != later:
                entry = tables.get(table, {}).get(earlier, {}).get(later, self.weights.get(term, 0))
                if entry is None:
                    return math.inf
                total += entry if self.objective == "changes" else self.cell.get(f"{term}_minutes", 0) * rate
        return total


def least_checked_cost(problem, task, objective, targets=()):
    rules = Rules(problem, task)
    names = [part.id for part in problem.parts if not part.fixed and part.id not in rules.rigid]
    names += [group.id for group in rules.groups.values()]
    walked = "replace" if task == "replace" else "dismantle"

    def scored(job, order):
        return score(problem, job, moves_for(problem, job, order, objective, targets), objective, targets)

    def least(order):
        faults = [fault for step in scored(walked, order).steps for fault in step.faults]
        if any("changeover" not in fault for fault in faults):
            return math.inf
        plan = scored(task, order[::-1] if task == "assemble" else order)
        longer = [least([*order, name]) for name in names if name not in order]
        return min([plan.cost if plan.feasible else math.inf, *longer])

    return least([])
