"""How large a model may be."""

from rhplan._support.errors import InputError

MOST_SOLIDS = 2000
MOST_TRIANGLES = 10_000_000
"""Counting every instance."""
MOST_BYTES = 2 * 10**9
MOST_STEP_BYTES = 500 * 10**6
DEEPEST_NESTING = 100
SIZE_RANGE = (1e-2, 1e7)
"""Of the whole model, in mm."""


def check_counts(source: object, solids: int = 0, triangles: int = 0) -> None:
    if solids > MOST_SOLIDS:
        raise InputError(
            f"{source}: has more than {MOST_SOLIDS:,} parts, which is the limit; export one subassembly"
        )
    if triangles > MOST_TRIANGLES:
        raise InputError(
            f"{source}: has more than {MOST_TRIANGLES:,} triangles, which is the limit; export one "
            "subassembly or coarser meshes, or give a STEP file a larger --tolerance"
        )


def check_nesting(source: object, depth: int) -> None:
    if depth > DEEPEST_NESTING:
        raise InputError(f"{source}: a subassembly contains itself; export the model again")
