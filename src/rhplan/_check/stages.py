"""What is in place at each step, and what follows from that alone. All tasks are walked as a teardown."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass

from rhplan._check.rules import Body, Rules
from rhplan._check.teardown import Teardown
from rhplan._model.plan import Move


@dataclass(frozen=True)
class Stage:
    body: Body
    others: Set[str]
    """The parts in the same place. Valid only until the next stage is drawn."""
    faults: tuple[str, ...]
    unstable: bool
    jig: tuple[str, ...]
    jigs: int
    """How many bodies `jig` makes: a rigid group needs one."""
    rate: float
    rate_with_spares: float


def removals(moves: Sequence[Move], task: str) -> Sequence[Move]:
    """The moves in teardown order."""
    return {"assemble": moves[::-1], "dismantle": moves, "replace": moves[: (len(moves) + 1) // 2]}[task]


def spares(rules: Rules, targets: Sequence[str]) -> set[str]:
    """A target inside a rigid group brings the whole group."""
    return {
        id for target in targets for id in (rules.rigid[target].parts if target in rules.rigid else [target])
    }


def stages(teardown: Teardown, moves: Sequence[Move], new: Set[str]) -> Iterator[Stage]:
    rules = teardown.rules
    if rules.task == "assemble":
        # A part that no step fits is never there to block or to hold.
        teardown.places[None] &= rules.fixed.union(*(move.parts for move in moves))
    for number, move in enumerate(moves):
        body = rules.body(move.parts)
        others, faults = teardown.take(body, move.on, is_last=number == len(moves) - 1)
        loose = []
        if rules.task == "replace":
            later = {id for step in moves[number + 1 :] if step.on == move.on for id in step.parts}
            loose = _let_go(rules, body, others, others - later - rules.fixed)
        yield Stage(
            body=body,
            others=others,
            faults=tuple(faults),
            unstable=rules.is_unstable(body, others),
            jig=tuple(id for ids in loose for id in ids),
            jigs=len(loose),
            rate=rules.dose_rate(body, others, set()),
            rate_with_spares=rules.dose_rate(body, others, new) if new else 0,
        )


def _let_go(rules: Rules, body: Body, others: Set[str], staying: Set[str]) -> list[tuple[str, ...]]:
    """The staying parts and rigid groups, the base aside, whose last holder is `body`."""
    loose = set()
    for id in staying:
        if not rules.holders[id].isdisjoint(body.ids):
            ids = rules.rigid[id].parts if id in rules.rigid else (id,)
            holders = {holder for member in ids for holder in rules.holders[member]}.difference(ids)
            if rules.problem.base not in ids and holders.isdisjoint(others):
                loose.add(ids)
    return sorted(loose)
