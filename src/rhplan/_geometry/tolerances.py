"""The tolerances of reading and analysing solids. Lengths are in mm."""

TOLERANCE = 0.1
"""An overlap narrower than this does not block, and a gap narrower than this is a contact."""
TOLERANCE_PER_MODEL_SIZE = 1 / 300
"""Miniature models get a finer tolerance."""
TOLERANCE_PER_DEVIATION = 2.5
"""Coarse meshes get a wider one..."""
WIDEST_PER_PART_SIZE = 1 / 100
"""...but never so wide that the smaller part of a pair loses its features."""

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
SAME_AXIS = (2e-5, 2e-3)
"""In radians: the range of the angle within which two axes are one. Long parts get the smaller."""


def deflection(size: float, tolerance: float | None) -> float:
    finest, coarsest = (share * size for share in DEFLECTION_PER_SIZE)
    if tolerance is not None:
        return min(tolerance * DEFLECTION_PER_TOLERANCE, coarsest)
    return min(max(DEFLECTION, finest), coarsest)
