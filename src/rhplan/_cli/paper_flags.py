"""A flag for each setting of the paper's solvers."""

from argparse import _ActionsContainer

# Spelt out, so that `--help` need not load the models. A test holds this table to `Parameters`.
PAPER_FLAGS: dict[str, tuple[type, str]] = {
    "memeplex_size": (int, "frogs in a memeplex (default: 30)"),
    "memeplex_steps": (int, "leaps in a memeplex between shuffles, the paper's mrun (default: 10)"),
    "min_leap": (int, "fewest swaps in a leap, the paper's Dmin (default: 1)"),
    "max_leap": (int, "most swaps in a leap, the paper's Dmax (default: 8)"),
    "max_key_leap": (float, "sfla-continuous: furthest that a key moves in a leap (default: 0.5)"),
    "crossover": (float, "crossover probability (default: 0.8)"),
    "mutation": (float, "highest probability of the adaptive mutation (default: 0.1)"),
    "tournament": (int, "individuals that compete to be a parent (default: 4)"),
    "elites": (int, "best individuals kept unchanged in a generation (default: 1)"),
    "inertia": (float, "probability that a swap stays in a particle's velocity (default: 0.6)"),
    "cognitive": (float, "pull of a particle's own best order (default: 0.5)"),
    "social": (float, "pull of the swarm's best order (default: 0.15)"),
    "swarm_mutation": (float, "ampso: highest probability of mutating a particle (default: 0.5)"),
    "hybrid": (bool, "sfla-ga: add legal starting frogs and a local search"),
    "hybrid_moves": (int, "with --hybrid: moves tried in each memeplex and iteration (default: 30)"),
}


def add_paper_flags(group: _ActionsContainer) -> None:
    """Add every setting but the population and the iterations. One that is not given is `None`."""
    for name, (kind, text) in PAPER_FLAGS.items():
        flag = "--" + name.replace("_", "-")
        if kind is bool:
            group.add_argument(flag, action="store_true", default=None, help=text)
        else:
            group.add_argument(flag, type=kind, metavar="N" if kind is int else "X", help=text)
