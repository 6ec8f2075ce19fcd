"""The estimate of γ, from networks to result."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.arguments import check_choice, check_count
from ..._base.errors import InputError, listing
from ..._base.executors import local_threads
from ..._base.limits import MAX_DRAWS, check_memory, check_size
from ..._base.types import ControlTerms, Seed
from ..._null.pairs import refuse_pairs
from ..._null.terms import MAX_COVARIATE_NODES, SPLIT_REMEDY
from ..._statistics.benefits import Benefit
from ..study.settings import Settings
from ..study.study import Networks, Study
from ..study.task_runner import TaskRunner, chains_for_each
from .design import Design, covariate_terms
from .driver import Fitted, Precision, fit_model
from .least.equations import GameEquations
from .result import EstimateResult
from .solver import Budget
from .stationary.levels import Levels
from .stationary.potential import tastes_of
from .stationary.start import stationary_equations
from .tastes import LEAST, NEEDS_STATIONARY, Request

#: The run ends when each Monte Carlo error is at most this share of its standard error.
TARGET_ERROR = 0.05
#: The draws of a round. Their gap is then known to a fifth of a standard error or so.
_ROUND_DRAWS = 96
#: A round of the stationary estimate has so many for each coefficient, and for at least so many.
_DRAWS_PER_COEFFICIENT, _FEWEST_COEFFICIENTS = 12, 5
#: Far from the root a round only needs to know the information, which many networks give sooner.
_FEWEST_DRAWS = 16
#: N × N matrices that a running chain takes, and that a network's fit keeps besides its covariates.
_MATRICES_PER_RUN, _MATRICES_PER_CHAIN = 24, 16
#: The same for a stationary estimate with covariates, for a run and for a network.
_STATIONARY_MATRICES = 12


def estimate(
    network: Networks,
    benefits: Benefit | str | Iterable[Benefit | str],
    *,
    by: str | None = None,
    equilibrium: str | None = None,
    null: str = "groups",
    controls: ControlTerms = None,
    missing_controls: str = "raise",
    max_draws: int = 20_000,
    rng: Seed = None,
    steps: int | None = None,
    workers: int | Executor = -1,
    progress: bool | None = None,
) -> EstimateResult:
    """Estimates how strong agents' tastes are: for reciprocity, closure, transitivity or support.

    Agent i links to j if μ_ij + γ′s_ij(d) ≥ U_ij. The baseline μ_ij holds an effect of the sender,
    one of the receiver, homophily between their groups, and the controls. The benefits s_ij say
    what the link adds, given the rest of the network d, and the shocks U_ij are logistic. Each unit
    of a benefit multiplies the odds of a link by exp(γ), other things equal.

    With "closure" or "cycles", agents keep revising their links, and the network is a draw from the
    *stationary* distribution of that process. This fits friendship networks best. Otherwise the
    shocks are drawn once, and the network is the *least* equilibrium of that game.

    The estimate of γ is conditional on the degrees and on the link counts between groups. It is
    found by simulation, and its intervals are approximate.

    Parameters
    ----------
    network : Network, or list or dict of Network
        The observed network, or several separate ones. These share γ and the controls'
        coefficients, and each has its own node effects and homophily.
    benefits : str, Benefit or list of them
        The benefits, which are estimated jointly: "reciprocity" with "closure" and "cycles", or
        with "transitivity" and "support". An undirected network takes one of closure, transitivity
        and support, and a bipartite one closure. The decay of closure is estimated, unless it is
        given, as in ``benefits.Closure(decay=0.5)``.
    by : str, optional
        A node attribute, each of whose levels gets its own tastes, such as "closure[female]". An
        arc's term goes to its sender's level, and an edge or a mutual dyad gives half to each end.
        The decay and the controls stay common. Only the stationary estimate takes it.
    equilibrium : {"stationary", "least"}, optional
        How agents settle on a network. By default "stationary" if closure or cycles is among the
        benefits, and else "least". The two scales of γ differ.
    null : {"groups", "degrees"}, default "groups"
        Whether the baseline has homophily between the network's groups, or node effects only.
    controls : str or list of str, optional
        Covariates of the dyads, such as "kinship", "log(distance)" or "gap(age)", whose
        coefficients are estimated too. `score_test` lists the terms. "reciprocity" among them
        counts as the benefit.
    missing_controls : {"raise", "fixed"}, default "raise"
        What to do where a term has no value: raise an error, or leave those dyads as observed.
    max_draws : int, default 20000
        The run ends when every Monte Carlo error is at most 0.05 of a standard error, or else
        after this many draws, with a warning. At least 100.
    rng : int or numpy.random.Generator, optional
        The seed, or anything else that `numpy.random.default_rng` takes. By default a new one.
    steps : int, optional
        The Markov chain's steps between two draws: sweeps over the network for the stationary
        estimate, and single moves for the least equilibrium. By default they grow if the chain
        lags. Raise it if a warning says that mixing is poor.
    workers : int or concurrent.futures.Executor, default -1
        The number of threads (-1 for every core), or an executor. One network uses up to four.
    progress : bool, optional
        Whether to show a progress bar. By default long runs do, on a terminal or in a notebook.

    Returns
    -------
    EstimateResult
        The benefits' γ, any decay, and then the controls' coefficients, with their standard errors.

    Raises
    ------
    InputError
        If a benefit or a control cannot be estimated, two of them coincide, or a γ is proved to be
        infinite.
    LimitError
        If the run would not fit in memory, or a network has more than 5,000 nodes. A stationary
        estimate without covariates has no such limit.
    ConvergenceError
        If the estimate does not settle.

    Warns
    -----
    MixingWarning
        If the chain mixed poorly, which can bias the estimate, the stationary model has two phases,
        or `max_draws` was too few.
    FitWarning
        If draws from the fitted model miss the mutual dyads or the triangles that it is to explain.
    DataWarning
        If a control separates. Its coefficient is then infinite, and the dyads that it decides are
        held as they are.

    See Also
    --------
    score_test : Decides whether γ > 0, by an exact test that assumes less.
    conditional_logit : Estimates the coefficients of covariates alone.

    Notes
    -----
    The least equilibrium is the one that grows from no links at all. Its γ cannot be negative, and
    is reported as 0 where the data point that way. A stationary γ may have either sign. In both,
    homophily that the groups and the controls leave out raises γ.

    References
    ----------
    Graham, B. S. and Pelican, A. (2023). Scenario sampling for large supermodular games.
    arXiv:2307.11857.

    Mele, A. (2017). A structural model of dense network formation. Econometrica 85, 825-850.

    Pelican, A. and Graham, B. S. (2020). An optimal test for strategic interaction in social and
    economic network formation between heterogeneous agents. arXiv:2009.00212.

    Examples
    --------
    A network of 30 nodes, simulated with γ = 2 for reciprocity:

    >>> import schlaufen as sl
    >>> import numpy as np
    >>> net = sl.simulate_network(np.full((30, 30), -2.0), "reciprocity", 2.0, rng=1)
    >>> fit = sl.estimate(net, "reciprocity", rng=1)
    >>> fit.names
    ('reciprocity',)
    >>> bool(fit.conf_int().loc["reciprocity", "lower"] > 0)
    True
    """
    refuse_pairs(null, "estimate")
    null = check_choice("null", null, ("groups", "degrees"))
    max_draws = check_count("max_draws", max_draws, MAX_DRAWS, least=100)
    settings, generator = Settings.checked(
        null, "greater", max_draws, "hybrid", steps, rng, controls, missing_controls
    )
    study = Study.of(network, (settings, generator), workers, progress)
    request = Request.of(benefits, equilibrium, settings.controls, study.networks)
    if request.equilibrium == LEAST:
        if by is not None:
            raise InputError(f"by= {NEEDS_STATIONARY}")
        fitted, own_fields = _fit_least(study, request)
    else:
        levels = None if by is None else Levels.of(by, study.networks)
        fitted, own_fields = _fit_stationary(study, request, levels)
    return EstimateResult(
        **fitted.fields,
        **own_fields,
        benefits=tuple(request.names),
        equilibrium=request.equilibrium,
        settings=settings,
        n_draws=len(fitted.solution.gaps),
        warnings=(*request.warnings, *fitted.warnings),
        _kinds=fitted.kinds,
        _description=study.description,
        _networks=tuple(study.networks),
    )


def _fit_least(study: Study, request: Request) -> tuple[Fitted[Any], dict[str, Any]]:
    """Estimates the game's least equilibrium. Also returns the result's fields that only it has."""
    _check_room(study, _MATRICES_PER_RUN, _MATRICES_PER_CHAIN)

    def build(runner: TaskRunner) -> GameEquations:
        design, steps = Design.of_study(study), study.settings.steps
        return GameEquations(design, request.names, steps, study.generator, runner)

    budget = _budget(study, _ROUND_DRAWS, _ROUND_DRAWS)
    fitted = fit_model(study, build, Precision(budget, TARGET_ERROR, "max_draws"))
    return fitted, {
        "strategic_share": fitted.model.strategic_share,
        "_log_odds": fitted.model.log_odds(fitted.solution.coefficients),
    }


def _fit_stationary(
    study: Study, request: Request, levels: Levels | None
) -> tuple[Fitted[Any], dict[str, Any]]:
    """Estimates the stationary model. Also returns the result's fields that only it has."""
    tastes, terms = (
        tastes_of(request.names, request.decays, levels),
        covariate_terms(study.settings),
    )
    if terms:
        _check_room(study, _STATIONARY_MATRICES, _STATIONARY_MATRICES // chains_for_each(1))
    own_names = [name for own in tastes for name in (*own.names, own.decay) if name]
    if clashes := [term for term in terms if term in own_names]:
        raise InputError(
            f"the control {listing(clashes)} has the name of a coefficient of the model; rename it"
        )
    given = [(own.decay, request.decays.get(own.benefit)) for own in tastes]
    decays = {name: value for name, value in given if name and value is not None}
    round_draws = _DRAWS_PER_COEFFICIENT * max(_FEWEST_COEFFICIENTS, len({*own_names, *terms}))
    budget = replace(_budget(study, round_draws, round_draws // 2), has_exact_slope=True)
    build = functools.partial(stationary_equations, study, tastes, decays, levels, budget)
    fitted = fit_model(study, build, Precision(budget, TARGET_ERROR, "max_draws"))
    return replace(fitted, joint_estimates=np.full(len(fitted.names), math.nan)), {
        "strategic_share": math.nan,
        "_log_odds": (),
        "_tastes": tastes,
        "_levels": levels,
        "_decay_notes": tuple(fitted.model.notes),
    }


def _budget(study: Study, round_draws: int, far_draws: int) -> Budget:
    n_moving = max(1, sum(not own.is_provably_rigid for own in study.nulls))
    far_draws = max(_FEWEST_DRAWS, far_draws // n_moving)
    return Budget(round_draws, far_draws, study.settings.n_resamples, TARGET_ERROR)


def _check_room(study: Study, per_run: int, per_chain: int) -> None:
    """Raises unless so many N × N matrices fit, for each run under way and for each chain."""
    n_terms = len(covariate_terms(study.settings))
    cells = [network.n_nodes**2 for network in study.networks]
    largest = max(network.n_nodes for network in study.networks)
    check_size(largest, MAX_COVARIATE_NODES, "nodes in one network of an estimate", SPLIT_REMEDY)
    n_chains = chains_for_each(len(cells))
    running = min(local_threads(study.workers), n_chains * len(cells)) * max(cells)
    kept = (n_chains * per_chain + 2 * n_terms) * sum(cells)
    check_memory(per_run * running + kept, "the estimate", f"use fewer workers, or {SPLIT_REMEDY}")
