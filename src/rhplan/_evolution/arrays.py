"""Names for the arrays that kernels share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rhplan._support.jit import helper

Ints = NDArray[np.int32]
Floats = NDArray[np.float64]
Words = NDArray[np.uint64]
Records = NDArray[Any]


@helper
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    """Slice assignment, without the scratch array that Numba may allocate for it."""
    for index in range(len(source)):
        target[index] = source[index]
