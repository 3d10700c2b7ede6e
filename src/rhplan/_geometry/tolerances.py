"""The tolerances of reading and analysing solids. Lengths are in mm."""

TOLERANCE = 0.1
"""An overlap narrower than this does not block, and a gap narrower than this is a contact."""
TOLERANCE_PER_MODEL_SIZE = 1 / 300
"""Miniature models get a finer tolerance."""
TOLERANCE_PER_DEVIATION = 2
"""Coarse meshes get a wider one..."""
WIDEST_PER_PART_SIZE = 1 / 100
"""...but never so wide that the smaller part of a pair loses its features."""
WIDEST_AT_FIRST = 0.25
"""A pair gets more than this only if it would otherwise be in a rigid group."""
WIDE = 0.9
"""In tolerances: the narrowest overlap that blocks. It errs towards blocking, so that the replay agrees."""
GRAZE = 0.25
"""In tolerances: how far a face may have passed another and still have it ahead."""
HAIR = 0.005
"""In tolerances: a shadow whose area is less than this times its perimeter is ignored."""
CRACK = 0.04
"""In tolerances: half the gap between slivers that is closed when they are united. It spans several hairs."""
SMOOTH = (0.015, 0.6)
"""In radians: the bends between facets that stand for a curved surface."""

DEFLECTION = 0.02
"""How far a mesh may lie from a STEP surface."""
DEFLECTION_PER_SIZE = (5e-5, 1e-3)
"""The finest and coarsest deflection, as shares of the part's size."""
DEFLECTION_PER_TOLERANCE = 0.2
ANGULAR_DEFLECTION = 0.5
"""In radians."""
MOST_DEVIATION_PER_SIZE = 1e-3
"""The most faceting error that is believed of a mesh file."""

WELD_PER_SIZE = 1e-5
"""Open edges closer than this are joined."""
LOOSE_GAP = 10
"""In tolerances: the play across which an otherwise floating part counts as held."""
SUNK_PER_SIZE = 0.05
"""How far a part may be drawn sunk into another, and still rest on it."""
SAME_AXIS = (2e-5, 2e-3)
"""In radians: two axes are one within the first angle, and within the second if no long part needs more."""
SNAP = 0.02
"""In radians: the most by which a direction may miss the axis of a short part."""


def deflection(size: float, tolerance: float | None) -> float:
    finest, coarsest = (share * size for share in DEFLECTION_PER_SIZE)
    if tolerance is not None:
        return min(tolerance * DEFLECTION_PER_TOLERANCE, coarsest)
    return min(max(DEFLECTION, finest), coarsest)
