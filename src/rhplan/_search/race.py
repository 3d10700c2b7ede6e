"""Sharing a budget among the layouts that may hold the best plan."""

from rhplan._search.budget import Budget
from rhplan._search.standings import Standings

_LEADERS_SHARE = 0.6


def race(standings: Standings, budget: Budget) -> None:
    """The most promising entrant has most of the budget. Each frees its memory before the next starts."""
    while not budget.over and (racing := standings.unsettled()):
        for number, (sequencer, extra) in enumerate(racing):
            if budget.over:
                break
            others = len(racing) - number - 1
            share = _LEADERS_SHARE if others and not number else 1 / (others + 1)
            sequencer.incumbent.lower_ceiling(standings.cost - extra)
            sequencer.run(budget.share(share))
            sequencer.release()
