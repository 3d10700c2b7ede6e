"""Replay a plan's motions on the meshes, by a method that shares nothing with `_geometry`."""

from rhplan._replay.collisions import Collision, replay

__all__ = ["Collision", "replay"]
