"""`sensitivity`: the weakest hidden trait that would end a test's rejection."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace

from ...._base.arguments import check_count, check_fraction
from ...._base.errors import InputError, InputTypeError, MixingWarning, listing, warn_all
from ...._base.progress import Progress
from ...._base.types import ControlTerms, Seed
from ...._network.network import Network
from ...._statistics.benefits import Benefit
from ...._statistics.measure import Measure
from ...study.settings import Settings
from ...study.study import Networks, Study
from ..explain import measures_of
from ..tests import run_test
from .benchmarks import find_benchmarks
from .result import NeededTrait, SensitivityResult
from .search import Crossing
from .source import n_alike_pairs
from .trials import Trials

N_CLASSES = (2, 3, 4, 6, 8, 12, 16)
#: Each deal sorts the links into a part for each class and group.
_MOST_CLASSES = 1000
#: The nulls to which no trait can be added, and why.
_REFUSED = {
    "pairs": "it allows any hidden homophily already",
    "density": "a hidden trait comes on top of the degrees",
}


def sensitivity(
    network: Networks,
    statistic: str | Benefit | Callable[[Network], float] | Measure,
    *,
    controls: ControlTerms = None,
    missing_controls: str = "raise",
    null: str = "groups",
    alpha: float = 0.05,
    alternative: str = "greater",
    n_classes: int | Iterable[int] = N_CLASSES,
    n_resamples: int = 999,
    rng: Seed = None,
    steps: int | None = None,
    workers: int | Executor = -1,
    progress: bool | None = None,
) -> SensitivityResult:
    """Finds how strong a hidden trait would have to be to end a test's rejection.

    The trait deals the nodes at random into equal classes, and multiplies the odds of a link inside
    a class by an *odds ratio*. Each draw has a new deal, and keeps what the test's draws keep. For
    each number of classes, this finds the odds ratio at which the observed statistic's z-score
    falls to its critical value. The answer is approximate, and is about one trait only.

    Parameters
    ----------
    network : Network, or list or dict of Network
        The observed network, or several separate ones, such as villages. Each of those is dealt by
        itself, and the test is of the sum of their statistics.
    statistic : str, callable or Benefit
        Any that `adequacy_test` takes, or a benefit. As in `explain`, a benefit stands for its
        score at one probability for all links.
    controls : str or list of str, optional
        Terms whose totals over the links the draws keep too, such as "reciprocity", "kinship" or
        "log(distance)". `score_test` lists them.
    missing_controls : {"raise", "fixed"}, default "raise"
        Whether a pair of nodes that lacks a control's value is an error, or stays as it is
        observed.
    null : {"groups", "degrees"}, default "groups"
        What every draw keeps: the degrees and the link counts between groups, or the degrees alone.
    alpha : float, default 0.05
        The level of the test, below 0.5.
    alternative : {"greater", "less", "two-sided"}, default "greater"
        Which values count against the null: high ones, low ones, or both.
    n_classes : int or list of int, default (2, 3, 4, 6, 8, 12, 16)
        The numbers of classes to try. With K classes, about one pair in K shares the trait.
    n_resamples : int, default 999
        The draws of the test without a trait. Each odds ratio is interpolated from up to half as
        many, or from fewer if they bring its relative error down to √(2 / `n_resamples`).
    rng : int or numpy.random.Generator, optional
        A seed, or anything else that ``numpy.random.default_rng`` takes. The result records one.
    steps : int, optional
        The length of each draw's run under a trait, as a multiple of the shortest. By default it
        doubles from 2 until the second half of a run changes nothing, up to 64.
    workers : int or concurrent.futures.Executor, default -1
        The number of threads (-1 for every core), or an executor. The result does not depend on it.
    progress : bool, optional
        Whether to show a progress bar. By default a long run does, on a terminal or in a notebook.

    Returns
    -------
    SensitivityResult
        The odds ratio for each number of classes, beside those of the observed traits.

    Warns
    -----
    MixingWarning
        If the runs under a trait were too short, which makes an odds ratio too large.

    See Also
    --------
    explain : How much of a statistic the observed traits explain.

    Examples
    --------
    This network has three classes that the test is not told of, with an odds ratio of 12.

    >>> import schlaufen as sl
    >>> import numpy as np
    >>> classes = np.arange(45) % 3
    >>> net = sl.simulate_network(-3 + np.log(12) * (classes[:, None] == classes), rng=1)
    >>> found = sl.sensitivity(net, "transitivity_index", n_classes=3, n_resamples=199, rng=1)
    >>> 6 < found.odds_ratio < 15
    True
    """
    if isinstance(null, str) and null in _REFUSED:
        raise InputError(
            f"sensitivity does not take the null {null!r}, since {_REFUSED[null]}; use the null "
            "'groups' or 'degrees'"
        )
    settings, generator = Settings.checked(
        null, alternative, n_resamples, "hybrid", steps, rng, controls, missing_controls
    )
    alpha, counts = _checked_level(alpha, settings), _checked_classes(n_classes)
    study = Study.of(network, (replace(settings, steps=None), generator), workers, progress)
    measures = measures_of(statistic, study.networks)
    test = run_test(study, measures)

    with Progress(0, progress) as bar:
        trials = Trials(study, measures, test, alpha, settings.steps, bar)
        rejects = test.pvalue <= alpha
        crossings = trials.crossings(counts) if rejects else [Crossing(1.0, 0.0)] * len(counts)
    found = dict(zip(counts, crossings, strict=True))
    unsettled = {count: trials.steps_used[count] for count in found if not found[count].is_settled}
    given = warn_all([(_poor_mixing(unsettled), MixingWarning)] if unsettled else [])
    traits = tuple(
        NeededTrait(count, _share_of_pairs(study.networks, count), own.odds_ratio, own.error)
        for count, own in found.items()
    )
    return SensitivityResult(
        test,
        alpha,
        settings,
        (*test.warnings, *given),
        _traits=traits,
        _benchmarks=find_benchmarks(study.nulls),
        _steps=max(trials.steps_used.values(), default=0),
        _is_settled=not unsettled,
    )


def _checked_level(alpha: object, settings: Settings) -> float:
    level = check_fraction("alpha", alpha)
    if level >= 0.5:
        raise InputError(f"alpha must be below 0.5, not {level:g}; the usual level is 0.05")
    needed = math.ceil((2 if settings.alternative == "two-sided" else 1) / level) - 1
    if settings.n_resamples < needed:
        raise InputError(
            f"{settings.n_resamples:,} draws can never reject at the level {level:g}; raise "
            f"n_resamples to {needed:,} at the least, and better to ten times that"
        )
    return level


def _checked_classes(n_classes: object) -> list[int]:
    counts = [n_classes] if isinstance(n_classes, numbers.Real) else n_classes
    if isinstance(counts, str) or not isinstance(counts, Iterable):
        raise InputTypeError(f"n_classes must be a whole number or several, not {n_classes!r}")
    checked = sorted({check_count("n_classes", count, _MOST_CLASSES, least=2) for count in counts})
    if not checked:
        raise InputError("n_classes is empty; pass at least one number of classes")
    return checked


def _share_of_pairs(networks: Sequence[Network], n_classes: int) -> float:
    alike, everyone = zip(*(n_alike_pairs(own, n_classes) for own in networks), strict=True)
    return sum(alike) / max(sum(everyone), 1)


def _poor_mixing(steps: dict[int, int]) -> str:
    return (
        f"mixing is poor with {listing(list(steps))} hidden classes: the runs had not settled, or "
        "lost their way back to the controls' counts, so those odds ratios may be too large; "
        f"raise steps (now {max(steps.values()):,}), or hold fewer counts"
    )
