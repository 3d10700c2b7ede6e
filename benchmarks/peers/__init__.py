"""`auto` and SFLA-GA against CP-SAT, didppy and pymoo, with the same time limit and two cores each."""

from benchmarks.peers.contest import main

__all__ = ["main"]
