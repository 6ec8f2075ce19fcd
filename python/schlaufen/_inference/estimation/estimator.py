"""The estimate of γ, from networks to result."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor

from ..._base.arguments import check_choice, check_count
from ..._base.executors import local_threads
from ..._base.limits import MAX_DRAWS, check_memory, check_size
from ..._base.types import ControlTerms, Seed
from ..._null.terms import MAX_COVARIATE_NODES, SPLIT_REMEDY
from ..._statistics.benefits import Benefit
from ..study.settings import Settings
from ..study.study import Networks, Study
from ..study.task_runner import TaskRunner, chains_for_each
from .driver import Precision, fit_model
from .least.equations import GameEquations
from .least.game import covariate_terms, game_design
from .result import EstimateResult
from .solver import Budget
from .tastes import benefits_to_estimate

#: The run ends when each Monte Carlo error is at most this share of its standard error.
TARGET_ERROR = 0.05
#: The draws of a round. Their gap is then known to a fifth of a standard error or so.
_ROUND_DRAWS = 96
#: Far from the root a round only needs to know the information, which many networks give sooner.
_FEWEST_DRAWS = 16
#: N × N matrices that a running chain takes, and that a network's fit keeps besides its covariates.
_MATRICES_PER_RUN, _MATRICES_PER_NETWORK = 24, 16


def estimate(
    network: Networks,
    benefits: Benefit | str | Iterable[Benefit | str],
    *,
    null: str = "groups",
    controls: ControlTerms = None,
    missing_controls: str = "raise",
    max_draws: int = 20_000,
    rng: Seed = None,
    steps: int | None = None,
    workers: int | Executor = -1,
    progress: bool | None = None,
) -> EstimateResult:
    """Estimates how strong agents' tastes for reciprocity, transitivity or support are.

    In the model, i links to j if μ_ij + γ′s_ij(d) ≥ U_ij. The baseline μ_ij holds an effect of the
    sender, one of the receiver, homophily between their groups, and the controls. The benefits s_ij
    say what the link adds for i, given the rest of the network d, and the shocks U_ij are logistic.
    Each unit of a benefit multiplies the odds of a link by exp(γ), other things equal.

    The estimate of γ is conditional on the degrees and on the link counts between groups. It is
    found by simulation, and its intervals are approximate.

    Parameters
    ----------
    network : Network, or list or dict of Network
        The observed network, or several separate ones. These share γ and the controls'
        coefficients, and each has its own node effects and homophily.
    benefits : str or list of str
        One or more of "reciprocity", "transitivity" and "support", which are estimated jointly. An
        undirected network takes one of the last two.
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
        The moves that the Markov chain tries between two draws. The default depends on the size of
        the network, and grows if the chain lags. Raise it if a warning says that mixing is poor.
    workers : int or concurrent.futures.Executor, default -1
        The number of threads (-1 for every core), or an executor. One network uses up to four.
    progress : bool, optional
        Whether to show a progress bar. By default long runs do, on a terminal or in a notebook.

    Returns
    -------
    EstimateResult
        The benefits' γ and then the controls' coefficients, with their standard errors.

    Raises
    ------
    InputError
        If the network is bipartite, a benefit or a control cannot be estimated, two of them
        coincide, or a γ is proved to be infinite.
    LimitError
        If a network has more than 5,000 nodes, or the run would not fit in memory.
    ConvergenceError
        If the estimate does not settle.

    Warns
    -----
    MixingWarning
        If the chain mixed poorly, which can bias the estimate, or `max_draws` was too few.
    FitWarning
        If draws from the fitted game miss the mutual dyads or the triangles that it is to explain.
    DataWarning
        If a control separates. Its coefficient is then infinite, and the dyads that it decides are
        held as they are.

    See Also
    --------
    score_test : Decides whether γ > 0, by an exact test that assumes less.
    conditional_logit : Estimates the coefficients of covariates alone.

    Notes
    -----
    The game may have several equilibria. The estimate takes the observed network to be the least:
    the one that grows from no links at all. γ cannot be negative, and is reported as 0 where the
    data point that way. Homophily that the groups and the controls leave out raises γ.

    References
    ----------
    Graham, B. S. and Pelican, A. (2023). Scenario sampling for large supermodular games.
    arXiv:2307.11857.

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
    null = check_choice("null", null, ("groups", "degrees"))
    max_draws = check_count("max_draws", max_draws, MAX_DRAWS, least=100)
    settings, generator = Settings.checked(
        null, "greater", max_draws, "hybrid", steps, rng, controls, missing_controls
    )
    study = Study.of(network, (settings, generator), workers, progress)
    names, warnings = benefits_to_estimate(benefits, settings.controls, study.networks)
    _check_room(study, len(covariate_terms(settings)))

    def build(runner: TaskRunner) -> GameEquations:
        return GameEquations(game_design(study), names, settings.steps, generator, runner)

    n_moving = max(1, sum(not own.is_provably_rigid for own in study.nulls))
    far_draws = max(_FEWEST_DRAWS, _ROUND_DRAWS // n_moving)
    budget = Budget(_ROUND_DRAWS, far_draws, max_draws, TARGET_ERROR)
    fitted = fit_model(study, build, Precision(budget, TARGET_ERROR, "max_draws"))
    return EstimateResult(
        **fitted.fields,
        benefits=tuple(names),
        strategic_share=fitted.model.strategic_share,
        settings=settings,
        n_draws=len(fitted.solution.gaps),
        warnings=(*warnings, *fitted.warnings),
        _kinds=fitted.kinds,
        _description=study.description,
        _networks=tuple(study.networks),
        _log_odds=fitted.model.log_odds(fitted.solution.coefficients),
    )


def _check_room(study: Study, n_terms: int) -> None:
    cells = [network.n_nodes**2 for network in study.networks]
    largest = max(network.n_nodes for network in study.networks)
    check_size(largest, MAX_COVARIATE_NODES, "nodes in one network of an estimate", SPLIT_REMEDY)
    n_chains = chains_for_each(len(cells))
    running = min(local_threads(study.workers), n_chains * len(cells)) * max(cells)
    kept = (n_chains * _MATRICES_PER_NETWORK + 2 * n_terms) * sum(cells)
    check_memory(
        _MATRICES_PER_RUN * running + kept, "the estimate", f"use fewer workers, or {SPLIT_REMEDY}"
    )
