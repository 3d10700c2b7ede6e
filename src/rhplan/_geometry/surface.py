"""What a mesh's creases and flats say: its own axes, and how coarse it is."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rhplan._geometry.repair import edges_of, twin_edges
from rhplan._geometry.solids import Floats, Shape, unit
from rhplan._geometry.tolerances import MOST_DEVIATION_PER_SIZE, SAME_AXIS, SMOOTH

_ASKEW = np.array([0.2718, 0.4142, 0.8686])
"""No real axis is square to this, so it gives each one a sign."""
_MOST_AXES = 12
_LEAST_SHARE = 0.005


class OwnAxis(NamedTuple):
    vector: Floats
    share: float
    """Of the surface: the flats that face it, and the faces that run along it."""
    round_share: float
    """Of the surface: the cylinders that run along it."""


@dataclass(frozen=True)
class Surface:
    axes: list[OwnAxis]
    deviation: float
    """How far its facets are likely to lie from the curved surfaces that they stand for."""


def surface_of(shape: Shape) -> Surface:
    one, other = twin_edges(shape.faces)
    ends = shape.vertices[edges_of(shape.faces)[one]]
    one, other, along = one // 3, other // 3, ends[:, 1] - ends[:, 0]
    lengths = np.maximum(np.linalg.norm(along, axis=1), 1e-300)
    bends = np.arccos(np.clip((shape.normals[one] * shape.normals[other]).sum(axis=1), -1, 1))
    creased = (bends > SMOOTH[0]) & (shape.areas[one] > 0) & (shape.areas[other] > 0)
    smooth = creased & (bends < SMOOTH[1])
    flat = shape.areas > 0
    flat[one[smooth]] = flat[other[smooth]] = False
    beside = shape.areas[one] + shape.areas[other]
    # A sharp edge says less than a cylinder's crease: each flat has several, in as many directions.
    weights = np.concatenate([(beside * np.where(smooth, 1, 0.25))[creased], shape.areas[flat]])
    round_weights = np.concatenate([(beside * smooth)[creased], np.zeros(flat.sum())])
    vectors = np.vstack([(along / lengths[:, None])[creased], shape.normals[flat]])
    total = shape.areas.sum()
    widths = 2 * np.minimum(shape.areas[one], shape.areas[other]) / lengths
    deviation = _typical_most((widths * bends / 8)[smooth], lengths[smooth])
    limit = MOST_DEVIATION_PER_SIZE * shape.size if shape.deflection is None else shape.deflection
    return Surface(_clusters(vectors, weights / total, round_weights / total), min(deviation, limit))


def _typical_most(values: Floats, weights: Floats) -> float:
    return float(np.quantile(values, 0.98, weights=weights, method="inverted_cdf")) if len(values) else 0.0


def _clusters(vectors: Floats, weights: Floats, round_weights: Floats) -> list[OwnAxis]:
    vectors = vectors * np.where(vectors @ _ASKEW < 0, -1, 1)[:, None]
    cells = np.rint(vectors / SAME_AXIS[1] * 2).astype(np.int64) @ np.array([1, 1 << 16, 1 << 32])
    labels = np.unique(cells, return_inverse=True)[1]
    shares, round_shares = np.bincount(labels, weights), np.bincount(labels, round_weights)
    axes: list[OwnAxis] = []
    for label in np.argsort(-shares, kind="stable")[: 3 * _MOST_AXES]:
        if shares[label] < _LEAST_SHARE:
            break
        inside = labels == label
        # The median keeps an exact axis exact, although some facets beside it are nearly in line too.
        middle = np.quantile(vectors[inside], 0.5, axis=0, weights=weights[inside], method="inverted_cdf")
        axis = OwnAxis(unit(middle), float(shares[label]), float(round_shares[label]))
        for index, known in enumerate(axes):
            if np.linalg.norm(known.vector - axis.vector) < SAME_AXIS[1]:
                axes[index] = OwnAxis(
                    known.vector, known.share + axis.share, known.round_share + axis.round_share
                )
                break
        else:
            axes.append(axis)
    return sorted(axes, key=lambda axis: -axis.share)[:_MOST_AXES]
