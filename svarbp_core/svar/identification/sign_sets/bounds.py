"""The exact range of linear functions over the unit vectors of a cone.

That is the identified set of one shock's responses (Gafarov, Meier and Montiel Olea 2018).
"""

from math import comb

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import nnls
from scipy.spatial import ConvexHull, QhullError

from svarbp_core.arrays import Floats

_MOST_EDGES = 500_000


def extreme_values(functions: Floats, inequalities: Floats, zeros: Floats) -> Floats | None:
    """The least and the largest value of each function, which are NaN if the cone is empty."""
    if (directions := extreme_directions(functions, inequalities, zeros)) is None:
        return None
    if not len(directions):
        return np.full((2, len(functions)), np.nan)
    return np.array([(values.min(), values.max()) for values in map(directions.dot, functions)]).T


def extreme_directions(functions: Floats, inequalities: Floats, zeros: Floats) -> Floats | None:
    """Unit vectors q with inequalities·q ≥ 0 and zeros·q = 0, among which each row of `functions`
    takes its least and its largest value. None if the cone has too many edges to list.

    Where a function is positive somewhere in the cone, its projection on the cone maximises it.
    Otherwise an edge does, or a line that the cone contains.
    """
    space = null_space(_unit(zeros)) if len(zeros) else np.eye(functions.shape[1])
    faces, targets = _unit(_unit(inequalities) @ space), _unit(_unit(functions) @ space)
    if (edges := _edges(faces)) is None:
        return None
    projections = [c + faces.T @ nnls(faces.T, -c)[0] for c in np.vstack([targets, -targets])]
    found = _unit(np.vstack([edges, *projections]))
    return found[(found @ faces.T).min(axis=1) > -1e-7] @ space.T


def _edges(faces: Floats) -> Floats | None:
    if (lines := null_space(faces).T).size:
        return np.vstack([lines, -lines])
    count, size = faces.shape
    if size == 1:
        return np.array([[1.0], [-1.0]])
    if comb(count - size // 2, (size - 1) // 2) > _MOST_EDGES:  # about the most that there can be
        return None
    try:  # each edge is normal to a facet, through the origin, of the hull of the faces' normals
        facets = ConvexHull(np.vstack([np.zeros(size), faces])).equations
    except QhullError:
        return None
    edges: Floats = -facets[np.abs(facets[:, -1]) < 1e-9, :-1]
    return edges


def _unit(rows: Floats) -> Floats:
    """Rows of length one; those that are zero but for rounding are dropped."""
    sizes = np.linalg.norm(rows, axis=1)
    kept = sizes > 1e-12 * min(sizes.max(initial=0), 1)
    return rows[kept] / sizes[kept, None]
