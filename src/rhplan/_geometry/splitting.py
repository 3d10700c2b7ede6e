"""Taking a model apart on its blocking graphs, to find the modules that a plan needs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from rhplan._geometry.solids import Flags, Ints


class Module(NamedTuple):
    pieces: Ints
    direction: int


@dataclass
class Graphs:
    """Relations between pieces, which are parts or rigid groups."""

    blocked: Flags
    """[direction, mover, obstacle]."""
    binding: Flags
    """The same, less what is waived. Only a piece that moves alone can unscrew or stretch."""
    access: Flags
    """[piece, direction]."""
    after: Flags
    """[piece, a piece that is in place whenever it moves]."""
    joined: Flags
    base: int | None


@dataclass
class Teardown:
    """Removes single pieces while it can, and lifts a module when it cannot."""

    graphs: Graphs
    modules: list[Module] = field(default_factory=list)

    def run(self, pieces: Ints) -> bool:
        """Whether `pieces`, in a place of their own, come apart."""
        graphs = self.graphs
        while len(pieces := stuck(graphs.binding, graphs.access, graphs.after, pieces, graphs.base)) > 1:
            if self.give_way(pieces):
                continue
            if not (module := self.best_module(pieces)):
                if self.give_up_a_rule(pieces):
                    continue
                return False
            self.modules.append(module)
            if not self.run(module.pieces):
                return False
            pieces = np.setdiff1d(pieces, module.pieces)
        return True

    def give_way(self, pieces: Ints) -> bool:
        """Drop a preference, if that frees a piece."""
        return False

    def give_up_a_rule(self, pieces: Ints) -> bool:
        """The last resort, when nothing else can move."""
        return False

    def best_module(self, pieces: Ints) -> Module | None:
        """The smallest that holds together and can leave. It takes its fasteners with it."""
        graphs = self.graphs
        found = self.free_modules(pieces, graphs.after | graphs.after.T)
        return min(
            found, key=lambda m: (not is_connected(graphs.joined, m.pieces), len(m.pieces)), default=None
        )

    def free_modules(self, pieces: Ints, ties: Flags) -> Iterator[Module]:
        among = np.ix_(pieces, pieces)
        for direction in np.argsort(-self.graphs.access.sum(axis=0), kind="stable").tolist():
            for members in sinks(self.graphs.blocked[direction][among] | ties[among]):
                if 1 < len(members) < len(pieces) and self.graphs.base not in pieces[members].tolist():
                    yield Module(pieces[members], direction)


def stuck(blocked: Flags, access: Flags, after: Flags, pieces: Ints, base: int | None = None) -> Ints:
    """Those of `pieces` that are left when no more can leave one by one."""
    among = blocked[:, pieces[:, None], pieces] | after[np.ix_(pieces, pieces)].T
    counts, left = among.sum(axis=2), np.ones(len(pieces), bool)
    allowed = access[pieces].T & (pieces != base)
    while (free := left & (allowed & (counts == 0)).any(axis=0)).any():
        left &= ~free
        counts -= among[:, :, free].sum(axis=2)
    return pieces[left]


def parted(graph: Flags, connection: str = "strong") -> list[Ints]:
    """The graph's components."""
    labels = connected_components(csr_array(graph), connection=connection)[1]
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def sinks(graph: Flags) -> list[Ints]:
    """The strong components that no edge leaves."""
    return [
        members for members in parted(graph) if graph[members].sum() == graph[np.ix_(members, members)].sum()
    ]


def is_connected(joined: Flags, pieces: Ints) -> bool:
    return len(parted(joined[np.ix_(pieces, pieces)], "weak")) == 1


def merged(matrix: Flags, pieces: Sequence[Sequence[int]]) -> Flags:
    """A relation between parts, in its last two indices, as one between pieces."""
    order, starts = np.concatenate(pieces), np.cumsum([0, *map(len, pieces)])[:-1]
    rows = np.logical_or.reduceat(matrix[..., order, :], starts, axis=-2)
    return np.asarray(
        np.logical_or.reduceat(rows[..., order], starts, axis=-1) & ~np.eye(len(pieces), dtype=bool)
    )
