"""What each command does."""

from __future__ import annotations

import codecs
import contextlib
import csv
import inspect
import json
import os
import re
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from .. import _core
from .._base.arguments import check_choice, check_count
from .._base.errors import InputError, SchlaufenWarning, import_extra, warn
from .._base.files import whole_file
from .._base.limits import MAX_DRAWS, check_memory
from .._base.progress import Progress
from .._display.estimates import plot_height
from .._display.report import label_text, record
from .._inference.estimation.estimator import estimate
from .._inference.testing.catalog import catalog
from .._inference.testing.catalog_result import catalog_plot
from .._inference.testing.explain import explain
from .._inference.testing.sensitivity.analysis import sensitivity
from .._inference.testing.tests import adequacy_test, score_test
from .._network.network import Network, with_links
from .._network.reader import read_network
from .._null.null_fit import fit_null
from .._null.sampler import Sampler
from .._statistics.benefits import Benefit, as_benefit
from .._statistics.benefits.closure import Closure, Cycles


def run(options: Namespace) -> None:
    """Runs a command. It opens the output files first, to find a bad path before a long run."""
    if options.command == "test" and not options.benefit and not options.statistic:
        raise InputError(
            "say what to test, with --benefit NAME or --statistic NAME; --help lists the names"
        )
    _refuse_overwriting(options)
    figure = _figure(options.plot) if options.plot else None
    with contextlib.ExitStack() as files:
        out: Any = sys.stdout
        if options.output:
            out = codecs.getwriter("utf-8")(files.enter_context(whole_file(options.output)))
            # A summary suits itself to standard output, whose encoding must not limit the file.
            files.enter_context(contextlib.redirect_stdout(out))
        image = files.enter_context(whole_file(options.plot)) if options.plot else None
        command = {
            "describe": _describe,
            "test": _test,
            "catalog": _catalog,
            "explain": _explain,
            "sensitivity": _sensitivity,
            "estimate": _estimate,
            "fit": _fit,
            "sample": _sample,
        }[options.command]
        subject = command(_network(options), options, out)
        if figure is not None:
            if options.command == "catalog":
                figure.set_size_inches(catalog_plot(subject).size)
            elif options.command == "explain":
                figure.set_figheight(1.2 + 0.36 * len(subject.results))
            elif options.command == "estimate":
                figure.set_figheight(plot_height(len(subject.names)))
            subject.plot(figure.subplots())
            figure.savefig(image, format=Path(options.plot).suffix[1:].lower(), dpi=150)


def _refuse_overwriting(options: Namespace) -> None:
    taken = [path for path in (options.arcs, options.nodes) if path]
    for item in options.dyads or ():
        taken += item.values() if isinstance(item, dict) else [item]
    for path in filter(None, (options.output, options.plot)):
        if any(os.path.realpath(path) == os.path.realpath(other) for other in taken):
            raise InputError(
                f"writing {path} would overwrite another file of this run; choose a new name"
            )
        taken.append(path)


def _figure(path: str) -> Any:
    check_choice(
        "kind of plot file", Path(path).suffix.lower(), (".png", ".pdf", ".svg", ".eps", ".jpg")
    )
    return import_extra("matplotlib.figure", "plot", "--plot").Figure(
        (7.2, 5), layout="constrained"
    )


def _network(options: Namespace) -> Network:
    arguments = {
        name: getattr(options, name) for name in inspect.signature(read_network).parameters
    }
    separator = "\t" if options.separator in ("\\t", "tab") else options.separator
    return read_network(**{**arguments, "bins": dict(options.bins), "separator": separator})


def _controls(options: Namespace) -> dict[str, Any]:
    return {"controls": options.controls, "missing_controls": options.missing_controls}


def _networks(network: Network, options: Namespace) -> Any:
    return network.split(options.split) if options.split else network


def _study(network: Network, options: Namespace) -> dict[str, Any]:
    return {
        "network": _networks(network, options),
        "n_resamples": options.draws,
        "rng": options.seed,
        **_controls(options),
        **{
            name: getattr(options, name)
            for name in ("null", "alternative", "method", "steps", "workers")
        },
    }


def _benefits(names: list[str | None], decay: float | None) -> list[Benefit]:
    """Returns the benefits that were named. Closure gets the decay, and cycles share it."""
    benefits = [as_benefit(name) for name in names if name is not None]
    if decay is None:
        return benefits
    for kind in (Closure, Cycles):
        if any(isinstance(own, kind) for own in benefits):
            return [kind(decay) if isinstance(own, kind) else own for own in benefits]
    raise InputError("--decay belongs to --benefit closure or cycles; add one, or leave it out")


def _write(result: Any, options: Namespace, out: Any) -> Any:
    text = (
        result.to_json()
        if options.json
        else result.to_latex()
        if options.latex
        else result.summary()
    )
    print(text.rstrip("\n"), file=out)
    return result


def _describe(network: Network, options: Namespace, out: Any) -> Network:
    print(network.summary(), file=out)
    return network


def _test(network: Network, options: Namespace, out: Any) -> Any:
    benefits = _benefits([options.benefit or None], options.decay)
    if options.statistic:
        if benefits:
            warn(
                f"testing {options.statistic} in place of the score for {benefits[0].name}",
                SchlaufenWarning,
            )
        return _write(
            adequacy_test(statistic=options.statistic, **_study(network, options)), options, out
        )
    return _write(score_test(benefit=benefits[0], **_study(network, options)), options, out)


def _catalog(network: Network, options: Namespace, out: Any) -> Any:
    return _write(catalog(statistics=options.statistics, **_study(network, options)), options, out)


def _explain(network: Network, options: Namespace, out: Any) -> Any:
    benefits = _benefits([options.benefit], options.decay)
    statistic = benefits[0] if options.statistic is None else options.statistic
    return _write(explain(statistic=statistic, **_study(network, options)), options, out)


def _sensitivity(network: Network, options: Namespace, out: Any) -> Any:
    benefits = _benefits([options.benefit], options.decay)
    result = sensitivity(
        _networks(network, options),
        benefits[0] if options.statistic is None else options.statistic,
        null=options.null,
        alpha=options.alpha,
        alternative=options.alternative,
        n_classes=options.n_classes,
        n_resamples=options.draws,
        rng=options.seed,
        steps=options.steps,
        workers=options.workers,
        **_controls(options),
    )
    return _write(result, options, out)


def _estimate(network: Network, options: Namespace, out: Any) -> Any:
    result = estimate(
        _networks(network, options),
        _benefits(options.benefits, options.decay),
        by=options.by,
        equilibrium=options.equilibrium,
        null=options.null,
        max_draws=options.max_draws,
        rng=options.seed,
        steps=options.steps,
        workers=options.workers,
        **_controls(options),
    )
    return _write(result, options, out)


def _fit(network: Network, options: Namespace, out: Any) -> Any:
    fit = fit_null(network, options.null, **_controls(options))
    print(fit.to_json() if options.json else fit.summary(), file=out)
    return fit


def _sample(network: Network, options: Namespace, out: Any) -> Network:
    n_draws = check_count("--draws", options.draws, MAX_DRAWS)
    sampler = Sampler(
        network, options.null, options.method, options.steps, options.seed, **_controls(options)
    )
    if options.json:
        check_memory(60 * n_draws * network.n_arcs, "the draws as JSON", "write them as CSV")
        arcs = sampler.draw(n_draws)
        draws = [
            [(network.labels[i], network.labels[j]) for i, j in draw] for draw in arcs.tolist()
        ]
        settings = {name: getattr(sampler, name) for name in ("null", "method", "steps", "seed")}
        settings |= _controls(options)
        print(json.dumps(record(draws=draws, **settings, version=_core.VERSION)), file=out)
        return with_links(network, arcs[-1])
    if options.seed is None:
        print(f"schlaufen: seed {sampler.seed}", file=sys.stderr)
    labels, writer = (
        list(map(_spreadsheet_text, network.labels)),
        csv.writer(out, lineterminator="\n"),
    )
    writer.writerow(["draw", "source", "target"])
    with Progress(n_draws, None if options.output else False) as progress:
        for number, draw in enumerate(sampler.networks(n_draws), 1):
            writer.writerows((number, labels[i], labels[j]) for i, j in draw.arcs.tolist())
            progress.advance(1)
    return draw


def _spreadsheet_text(label: Any) -> str:
    """Puts an apostrophe before an id that a spreadsheet would run as a formula."""
    text = label_text(label)
    is_formula = re.match(r"\s*[=+\-@]", text) and not re.fullmatch(r"[+-]?\d+(\.\d+)?", text)
    return f"'{text}" if is_formula else text
