"""A sampler of the null with groups and controls that shares no code with the package's chain.

It swaps the partners of any two links by the Metropolis rule. The cross links and the controls'
totals stray under a normal penalty, and a network counts only if all its counts are on target.
"""

import numba
import numpy as np

#: The σ of a count's penalty. A continuous total's is in standard deviations of its covariate over
#: all dyads, so that a swap between clusters can pass.
COUNT_SPREAD, CONTINUOUS_SPREAD = 0.9, 2.0
SWAPS_PER_LINK = 40_000
#: With many counts a run is seldom on target. It is repeated until there are enough visits.
ENOUGH_VISITS, MOST_RUNS = 1500, 6


def plain_moments(network, free, log_odds, covariates, ways, reciprocity, seed):
    """The mean and the spread of each sum Σ d_ij u_ij of `ways`, and the visits behind them.

    `covariates` are the N × N matrices whose totals are held, indicators of the pairs of groups
    among them. `log_odds` must be a linear function of those and of node effects: it then cancels,
    and only keeps the chain near its targets.
    """
    links = network.arcs.astype(np.int64)
    z = np.stack([*covariates, np.zeros(free.shape)], axis=-1)
    are_counts = ((z == 0) | (z == 1)).all(axis=(0, 1))
    spreads = np.where(are_counts, COUNT_SPREAD, CONTINUOUS_SPREAD * z[free].std(axis=0))
    d, held = network.to_numpy() > 0, (z, spreads, are_counts, reciprocity)
    ways, visits = np.stack(ways, axis=-1), np.empty((0, len(ways)))
    for run in range(MOST_RUNS):
        start, run_seed = (links.copy(), d.copy()), seed + (run << 16)
        more = _run(*start, network.directed, free, log_odds, held, ways, run_seed)
        visits = np.vstack([visits, more])
        if len(visits) >= ENOUGH_VISITS:
            break
    return visits.mean(axis=0), visits.std(axis=0), len(visits)


@numba.njit
def _run(links, d, directed, free, log_odds, held, ways, seed):
    z, spreads, are_counts, reciprocity = held
    np.random.seed(seed)  # noqa: NPY002
    n_links, mutual = len(links), len(spreads) - 1
    gaps, after = np.zeros(len(spreads)), np.zeros(len(spreads))
    visits, n_visits = np.zeros((10 * SWAPS_PER_LINK, ways.shape[-1])), 0
    n_steps = SWAPS_PER_LINK * n_links
    for step in range(n_steps):
        is_due = step > n_steps // 5 and step % (n_links // 5) == 0
        if is_due and not gaps[are_counts].any():
            for link in range(n_links):
                for way in range(ways.shape[-1]):
                    visits[n_visits, way] += ways[links[link, 0], links[link, 1], way]
            n_visits += 1
        s, t = int(_uniform() * n_links), int(_uniform() * n_links)
        i, j, k, m = links[s, 0], links[s, 1], links[t, 0], links[t, 1]
        if not directed and _uniform() < 0.5:
            k, m = m, k
        if d[i, m] or d[k, j] or not (free[i, m] and free[k, j] and free[i, j] and free[k, m]):
            continue
        for total in range(len(gaps)):
            gained = z[i, m, total] + z[k, j, total]
            after[total] = gaps[total] + gained - z[i, j, total] - z[k, m, total]
        if reciprocity:
            after[mutual] += int(d[m, i]) + int(d[j, k]) - int(d[j, i]) - int(d[m, k])
        gain = log_odds[i, m] + log_odds[k, j] - log_odds[i, j] - log_odds[k, m]
        for total in range(len(gaps)):
            gain -= (after[total] ** 2 - gaps[total] ** 2) / (2 * spreads[total] ** 2)
        if gain >= 0 or _uniform() < np.exp(gain):
            gaps, after = after, gaps
            links[s, 1], links[t, 0], links[t, 1] = m, k, j
            d[i, j], d[k, m], d[i, m], d[k, j] = False, False, True, True
            if not directed:
                d[j, i], d[m, k], d[m, i], d[j, k] = False, False, True, True
    return visits[:n_visits]


@numba.njit
def _uniform():
    return np.random.random()  # noqa: NPY002
