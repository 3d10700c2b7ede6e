"""The rigid groups, the base and the modules, and the rules of order that leave a plan possible."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rhplan._geometry.joints import Joints
from rhplan._geometry.locks import rigid_groups, unwaived
from rhplan._geometry.modules import NEEDED, free_id
from rhplan._geometry.ordering import Negotiation, needs_no_module
from rhplan._geometry.solids import Flags, Floats, Ints
from rhplan._geometry.splitting import Graphs, merged
from rhplan._geometry.tools import handling_tool
from rhplan._geometry.waivers import Pass
from rhplan._model.problem import Group, Problem
from rhplan._support.errors import InternalError

_LOCKED = "no straight motion separates these parts"
_RIVAL = 0.7
"""A part with this share of the best score is the base instead, if that saves lifting modules."""


class Structure:
    def __init__(self, joints: Joints, passes: Sequence[Pass], joined: Flags, base_scores: Floats) -> None:
        self.machine, self.directions = joints.machine, joints.directions
        self.rigid = rigid_groups(self.directions, passes)
        single = np.ones(self.machine.count, bool)
        for parts in self.rigid:
            single[parts] = False
        self.passes = [each for each in passes if single[each.part]]
        self.pieces = [
            *([part] for part in np.flatnonzero(single).tolist()),
            *(g.tolist() for g in self.rigid),
        ]
        self.general = self.directions.access()
        self.access = joints.access(self.general)
        graphs = Graphs(
            blocked=merged(np.array(self.directions.blocked), self.pieces),
            binding=merged(unwaived(self.directions, self.passes), self.pieces),
            access=np.array(
                [*self.access[single], *(self.general[parts].any(axis=0) for parts in self.rigid)]
            ),
            after=merged(joints.after & single[:, None], self.pieces),
            joined=merged(joined, self.pieces),
            base=None,
        )
        preferred = merged(joints.rather_after & single[:, None], self.pieces)
        screws = (
            np.array([len(parts) == 1 for parts in self.pieces])
            & joints.of_kind("screw")[[p[0] for p in self.pieces]]
        )
        self._teardown = self._negotiated(graphs, preferred, screws, base_scores)
        agreed = self._teardown.graphs
        self.access[single] = agreed.access[: single.sum()]
        piece_of = np.repeat(np.arange(len(self.pieces)), list(map(len, self.pieces)))[
            np.argsort(np.concatenate(self.pieces))
        ]
        self.after = (joints.after | joints.rather_after) & agreed.after[np.ix_(piece_of, piece_of)]
        self.overruled = self.machine.names(np.isin(piece_of, list(self._teardown.overruled)))
        best = (
            None if agreed.base is None else max(self.pieces[agreed.base], key=lambda part: base_scores[part])
        )
        self.base = None if best is None else self.machine.ids[best]

    def groups(self) -> Iterator[Group]:
        taken, access = set(self.machine.ids), self._teardown.graphs.access

        def group(stem: str, parts: Ints, ways: Flags) -> Group:
            taken.add(id := free_id(stem, taken))
            return Group(
                id=id,
                kind="rigid" if stem == "rigid" else "module",
                parts=self.machine.names(np.sort(parts).tolist()),
                access=tuple(np.array(self.directions.names)[ways].tolist()),
                reason=_LOCKED if stem == "rigid" else NEEDED,
            )

        for parts, ways in zip(self.rigid, access[len(self.pieces) - len(self.rigid) :], strict=True):
            yield group("rigid", parts, ways)
        for pieces, direction in self._teardown.modules:
            parts = np.concatenate([self.pieces[piece] for piece in pieces])
            ways = self.general[parts].all(axis=0)
            for part, through, way, _ in self.passes:
                ways[way] &= part not in parts or through in parts  # A module can neither spin nor stretch.
            ways[direction] = True
            yield group("module", parts, ways)

    def _negotiated(
        self, graphs: Graphs, preferred: Flags, screws: Flags, part_scores: Floats
    ) -> Negotiation:
        scores = np.array([part_scores[parts].max() for parts in self.pieces])
        ranked = np.argsort(-scores, kind="stable")[:4].tolist()
        rivals = (piece for piece in ranked if scores[piece] >= _RIVAL * scores.max())
        for base in (next((piece for piece in rivals if needs_no_module(graphs, piece)), ranked[0]), None):
            teardown = Negotiation.of(replace(graphs, base=base), preferred, screws)
            if teardown.run(np.arange(len(self.pieces))):
                return teardown
        raise InternalError("parts are locked although they are in no rigid group")


def equipped(problem: Problem, group: Group) -> Group:
    """A group is handled by its whole mass, and a module may go any way that its main parts may."""
    parts = [problem.part(id) for id in group.parts]
    access = group.access
    if access is None:
        main = [part for part in parts if part.kind is None] or parts
        waived = {
            name
            for waiver in problem.waivers
            if waiver.part in group.parts and waiver.through not in group.parts
            for name in waiver.directions or ()
        }
        ways = (name for name in problem.directions if name not in waived)
        access = tuple(name for name in ways if all(name in (part.access or (name,)) for part in main))
    tool = handling_tool(sum(part.mass or 0 for part in parts))
    return group.model_copy(update={"tools": (tool,), "access": access})
