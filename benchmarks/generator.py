"""Seeded machines: boxes bolted, plugged or laid onto a base and onto each other.

    python -m benchmarks.generator PARTS SEED FILE

Each part is added where it can come in along a straight line, so every machine has a plan. Blocking is
worked out from the boxes. Ids are shuffled, so that their order tells a solver nothing.
"""

import argparse
import json
import random
from pathlib import Path

import numpy as np

from rhplan._model.problem import MOST_PARTS, Problem

_SIDES = [(axis, sign) for axis in range(3) for sign in (1, -1)]
_TOP, _BOTTOM = (2, 1), (2, -1)
_JOINTS = {"bolted": 0.42, "plugged": 0.33, "laid": 0.25}
_BOX_SIZES = (20, 70)  # Lengths are whole mm, so that touching and overlapping are told apart exactly.
_BOLT_WIDTH, _BOLT_HEAD, _SOCKET_DEPTH = 6, 4, 8
_CORNERS = [(0, 0), (1, 1), (0, 1), (1, 0)]
_ON_BASE, _SECOND_GRIPPER, _ON_LEDGE = 0.15, 0.35, 0.3  # Probabilities.
_FAR = 10**6


def machine(parts: int, seed: int) -> Problem:
    """The same arguments always give the same machine."""
    if not 1 <= parts <= MOST_PARTS:
        raise ValueError(f"a machine has 1 to {MOST_PARTS} parts, not {parts}")
    built = _Machine(parts, random.Random(f"{parts}/{seed}"))
    while len(built.tools) < parts:
        built.try_to_add()
    return built.problem(f"generated-{parts}-{seed}")


class _Machine:
    """A box is `[low corner, high corner]`. Part 0 is the base."""

    def __init__(self, parts, rng):
        self.parts, self.rng = parts, rng
        self.drivers = [f"driver-{n}" for n in range(round(1.55 * parts**0.35))]
        self.grippers = [f"gripper-{n}" for n in range(max(2, round(parts**0.3)))]
        width = round(30 * parts**0.5) + 20
        self.boxes = np.zeros((parts, 2, 3), np.int32, order="F")  # So that searches read columns.
        self.boxes[0, 1] = width, width, width // 2
        self.tools, self.hosts = [["crane"]], [0]
        self.fastened, self.contacts, self.supports = [], [], []
        self.exits = {}
        """(part, other) to the one side by which the part slides out of the other."""

    def try_to_add(self):
        rng, room = self.rng, self.parts - len(self.tools)
        (joint,) = rng.choices(list(_JOINTS), list(_JOINTS.values()))
        host = 0 if rng.random() < _ON_BASE else rng.choice(self.hosts)
        side = _TOP if joint == "laid" else rng.choice([side for side in _SIDES if side != _BOTTOM])
        box = self._box_on(host, side, _SOCKET_DEPTH * (joint == "plugged"))
        bolts = self._bolts(box, host, side) if joint == "bolted" else []
        if len(bolts) >= room or not all(self._can_come_in(new, side, host) for new in [box, *bolts]):
            return
        part = self._add(box, sorted(rng.sample(self.grippers, 1 + (rng.random() < _SECOND_GRIPPER))))
        self.hosts.append(part)
        if joint == "plugged":
            self._fasten(part, host, side)
            return
        self.contacts.append((part, host))
        if side == _TOP or rng.random() < _ON_LEDGE:
            self.supports.append((host, part))
        driver = rng.choice(self.drivers)
        for shape in bolts:
            bolt = self._add(shape, [driver])
            self._fasten(bolt, part, side)
            self._fasten(bolt, host, side)

    def _add(self, box, tools):
        self.boxes[len(self.tools)] = box
        self.tools.append(tools)
        return len(self.tools) - 1

    def _fasten(self, part, other, side):
        self.fastened.append((part, other))
        self.exits[part, other], self.exits[other, part] = side, (side[0], -side[1])

    def _box_on(self, host, side, depth):
        """A box whose middle is over the host's face, and which is sunk into it by `depth`."""
        (axis, sign), (low, high) = side, self.boxes[host]
        size = np.array([self.rng.randint(*_BOX_SIZES) for _ in range(3)])
        corner = np.array([self.rng.randint(low[n] + 5, high[n] - 5) for n in range(3)]) - size // 2
        corner[axis] = high[axis] - depth if sign > 0 else low[axis] + depth - size[axis]
        return np.array([corner, corner + size])

    def _bolts(self, box, host, side):
        """Through the box and into the host, at corners of the area that they share."""
        axis, sign = side
        shared = (
            np.maximum(box[0], self.boxes[host, 0]),
            np.minimum(box[1], self.boxes[host, 1]) - _BOLT_WIDTH,
        )
        reach = (_SOCKET_DEPTH, _BOLT_HEAD)[::sign]
        bolts = []
        for corner in _CORNERS[: self.rng.choice([2, 2, 3, 4, 4])]:
            low = np.array([shared[end][n] for n, end in enumerate([*corner[:axis], 0, *corner[axis:]])])
            bolt = np.array([low, low + _BOLT_WIDTH])
            bolt[:, axis] = box[0, axis] - reach[0], box[1, axis] + reach[1]
            bolts.append(bolt)
        return bolts

    def _can_come_in(self, box, side, host):
        return set(self._in_the_way(box, side)) <= {host}

    def _in_the_way(self, box, side):
        (axis, sign), (low, high), placed = side, box.copy(), self.boxes[: len(self.tools)]
        (high if sign > 0 else low)[axis] = sign * _FAR
        return np.flatnonzero(((placed[:, 0] < high) & (low < placed[:, 1])).all(axis=1)).tolist()

    def _blockers(self, part, side):
        met = self._in_the_way(self.boxes[part], side)
        return [other for other in met if other != part and self.exits.get((part, other)) != side]

    def problem(self, name):
        ids = [f"P{number:04}" for number in self.rng.sample(range(1, self.parts + 1), self.parts)]
        parts = []
        for part in sorted(range(self.parts), key=ids.__getitem__):
            blocked_by = {
                "+-"[sign < 0] + "xyz"[axis]: sorted(ids[other] for other in others)
                for axis, sign in _SIDES
                if (others := self._blockers(part, (axis, sign)))
            }
            parts.append({"id": ids[part], "tools": self.tools[part], "blocked_by": blocked_by})
        links = {
            field: sorted((ids[a], ids[b]) for a, b in getattr(self, field))
            for field in ("fastened", "contacts", "supports")
        }
        return Problem._parse({"name": name, "base": ids[0], "parts": parts, **links}, name)


def main(argv=None):
    parser = argparse.ArgumentParser(description="Write a generated machine as a problem file.")
    parser.add_argument("parts", type=int)
    parser.add_argument("seed", type=int)
    parser.add_argument("file", type=Path)
    options = parser.parse_args(argv)
    options.file.write_text(json.dumps(machine(options.parts, options.seed)._stored()), encoding="utf-8")


if __name__ == "__main__":
    main()
