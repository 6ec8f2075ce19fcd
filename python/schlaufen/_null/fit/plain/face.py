"""The fit by way of a linear program, which finds the dyads forced in combination exactly.

It is far slower than Newton's method, and serves where forced dyads nest too deeply for that.
"""

from __future__ import annotations

import copy

import numpy as np

from .... import _core
from ...._base.errors import ConvergenceError
from ...._base.types import Floats, Integers
from ..newton import maximise
from .likelihood import Likelihood

#: The most pairs of classes for which the program is tried.
MAX_CELLS = 250_000


def maximise_on_face(model: Likelihood, arcs: Integers) -> tuple[Floats, float]:
    """Finds the forced dyads, fits the others, and returns the parameters and log-likelihood.

    `arcs` holds the sending and the receiving class of each free arc.
    """
    places, n_dyads, n_arcs = _cells(model, arcs)
    signs = np.select([n_arcs == 0, n_arcs == n_dyads], [-1.0, 1.0], 0.0)
    direction = _recession(places, signs, len(model.observed))
    forced = np.abs(direction[places].sum(0)) > 0.5

    rest = copy.copy(model)
    rest.excluded = np.hstack([model.excluded, places[:, forced]])
    rest.n_excluded = np.concatenate([model.n_excluded, n_dyads[forced]])
    rest.observed = model.observed - np.bincount(
        places[:, forced].ravel(), np.tile(n_arcs[forced], 3), len(model.observed)
    )
    parameters, log_likelihood = maximise(rest, np.zeros(len(direction)))
    distance = 2 * _core.CERTAIN + np.abs(parameters[places].sum(0)).max()
    return parameters + distance * direction, log_likelihood


def _cells(model: Likelihood, arcs: Integers) -> tuple[Integers, Floats, Floats]:
    """For each pair of live classes with free dyads: its parameters' places, dyads and arcs."""
    (places, n_dyads), n_rows = model.cells(), len(model.sizes.rows)
    (rows, columns, _), _ = model.places(*arcs)
    n_arcs = np.zeros((n_rows, len(model.sizes.columns)))
    np.add.at(n_arcs, (rows, columns - n_rows), 1)
    cell_rows, cell_columns, _ = places
    return places, n_dyads, n_arcs[cell_rows, cell_columns - n_rows]


def _recession(places: Integers, signs: Floats, n_parameters: int) -> Floats:
    """A direction that moves as many cells as possible toward what was observed, by 1 or more.

    Cells that are empty (sign −1) or full (sign +1) may move that way, and no other may move.
    """
    import scipy.optimize
    import scipy.sparse

    starts = np.arange(0, places.size + 1, 3)
    moves = scipy.sparse.csr_matrix(
        (np.ones(places.size), places.T.ravel(), starts), (len(signs), n_parameters)
    )
    n_free = int(np.count_nonzero(signs))
    toward = scipy.sparse.diags(signs[signs != 0]) @ moves[signs != 0]
    mixed = moves[signs == 0]
    solution = scipy.optimize.linprog(
        np.repeat([0, -1], [n_parameters, n_free]),
        scipy.sparse.hstack([-toward, scipy.sparse.identity(n_free)]),
        np.zeros(n_free),
        scipy.sparse.hstack([mixed, scipy.sparse.csr_matrix((mixed.shape[0], n_free))]),
        np.zeros(mixed.shape[0]),
        [(None, None)] * n_parameters + [(0, 1)] * n_free,
    )
    if not solution.success:
        raise ConvergenceError(
            f"the null fit did not converge ({solution.message}); try fewer groups"
        )
    return solution.x[:n_parameters]
