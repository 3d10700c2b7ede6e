"""Guesses of mass, size and tool."""

import math
from collections.abc import Sequence

from rhplan._geometry.fasteners import Fastener

STEEL, RUBBER = 7.85e-6, 1.2e-6
"""In kg per cubic mm."""
GRIPPER_PAYLOAD = 20
"""In kg. Anything heavier goes by crane."""

_THREADS = {
    # Nominal diameter: the usual sizes of its hexagon and of its hexagon socket.
    **{
        1.6: (3.2, 1.5),
        2: (4, 1.5),
        2.5: (5, 2),
        3: (5.5, 2.5),
        4: (7, 3),
        5: (8, 4),
        6: (10, 5),
        8: (13, 6),
    },
    **{10: (16, 8), 12: (18, 10), 14: (21, 12), 16: (24, 14), 18: (27, 14), 20: (30, 17), 22: (34, 17)},
    **{24: (36, 19), 27: (41, 19), 30: (46, 22), 36: (55, 27), 42: (65, 32), 48: (75, 36), 56: (85, 41)},
}
_TORX = {
    1.7: 6,
    2.3: 8,
    2.75: 10,
    3.3: 15,
    3.9: 20,
    4.45: 25,
    5.0: 27,
    5.55: 30,
    6.7: 40,
    7.8: 45,
    8.9: 50,
    11.3: 55,
}
"""From point to point, to the bit's number."""
_FLATS = (1.5, 2, 2.5, 3, 3.2, 4, 5, 5.5, *range(6, 100))
_INCH_FLATS = {25.4 * n / 32: n for n in (3, 4, 5, 6, 7, 8, 10, 11, 12, 14, 16, 18, 20, 22, 28, 32, 36)}
_BY_KIND = {"retaining-ring": "ring-pliers", "o-ring": "seal-pick", "pin": "pin-puller"}


def handling_tool(mass: float) -> str:
    return "crane" if mass > GRIPPER_PAYLOAD else "gripper"


def nominal(fastener: Fastener) -> float:
    """The thread's diameter. A nut's bore is drawn at anything from the core to that."""
    if fastener.kind == "nut":
        fitting = [d for d in _THREADS if 0.75 * d <= fastener.diameter <= 1.05 * d]
        if fitting and fastener.drive_size:
            return min(fitting, key=lambda d: abs(_THREADS[d][0] - fastener.drive_size))
    elif fastener.kind == "washer":
        return max(
            (d for d in _THREADS if d <= fastener.diameter * 1.01 <= 1.3 * d), default=fastener.diameter
        )
    return _nearest(list(_THREADS), fastener.diameter, 0.04)


def size_of(fastener: Fastener) -> str:
    if fastener.kind in ("screw", "nut", "washer") and (diameter := nominal(fastener)) in _THREADS:
        return f"M{diameter:g}"
    return f"{round(fastener.diameter, 1):g} mm"


def tool_for(fastener: Fastener, mass: float) -> str:
    drive, size = fastener.drive, fastener.drive_size
    if fastener.kind not in ("screw", "nut"):
        return "crane" if mass > GRIPPER_PAYLOAD else _BY_KIND.get(fastener.kind, "gripper")
    if drive is None:
        diameter = nominal(fastener)
        flats, key = _THREADS.get(diameter, (1.5 * diameter, 0.75 * diameter))
        drive, size = ("hex", flats) if fastener.kind == "nut" else ("hex-socket", key)
    if drive in ("slot", "cross"):
        return f"screwdriver-{drive}"
    if drive == "torx":
        return f"torx-{_TORX[_nearest(list(_TORX), size, math.inf)]}"
    return {"hex": "socket", "square": "spanner", "hex-socket": "hex-key"}[drive] + f"-{_across_flats(size)}"


def _across_flats(size: float) -> str:
    metric, inch = _nearest(_FLATS, size, 0.1), _nearest(list(_INCH_FLATS), size, math.inf)
    if abs(inch - size) < 0.02 and abs(metric - size) > 0.1:
        common = math.gcd(_INCH_FLATS[inch], 32)
        return f"{_INCH_FLATS[inch] // common}/{32 // common}in".replace("/1in", "in")
    return f"{round(metric, 1):g}"


def _nearest(values: Sequence[float], value: float, within: float) -> float:
    best = min(values, key=lambda candidate: abs(candidate - value))
    return best if abs(best - value) <= within * value else value
