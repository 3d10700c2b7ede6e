"""The best plan and bound of a whole task, which may span several layouts."""

import math
from dataclasses import dataclass, field

from rhplan._search.incumbent import RELATIVE_TOLERANCE
from rhplan._search.sequencer import Sequencer


@dataclass
class Standings:
    """Another thread may read it at any time, to show progress or to stop early."""

    entrants: list[tuple[Sequencer, float]] = field(default_factory=list)
    """Searches whose plans are plans for the task, each with a cost that they leave out."""
    bound: float = 0.0
    """Holds for every plan that no entrant could find."""
    faults: tuple[str, ...] = ()
    """Why there is no plan."""

    def leader(self) -> tuple[Sequencer, float] | None:
        legal = [entrant for entrant in self.entrants if entrant[0].incumbent.allowed]
        return min(legal, key=lambda entrant: entrant[0].incumbent.cost + entrant[1], default=None)

    @property
    def cost(self) -> float:
        leader = self.leader()
        return leader[0].incumbent.cost + leader[1] if leader else math.inf

    @property
    def cutoff(self) -> float:
        return self.cost * (1 - RELATIVE_TOLERANCE)

    @property
    def proved_bound(self) -> float:
        return min(self.bound, self.cost, *(entry.incumbent.bound + extra for entry, extra in self.entrants))

    def drop_beaten(self) -> None:
        kept = [self.leader(), *self.unsettled()]
        self.entrants = [entrant for entrant in self.entrants if entrant in kept]

    def unsettled(self) -> list[tuple[Sequencer, float]]:
        """The entrants that may yet win, the best so far first."""
        cutoff = self.cutoff
        racing = [
            (s, extra)
            for s, extra in self.entrants
            if not s.incumbent.settled and s.incumbent.bound + extra < cutoff
        ]
        return sorted(racing, key=lambda entrant: entrant[0].incumbent.cost + entrant[1])
