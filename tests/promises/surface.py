"""The public names, arguments, traits and flags of the package that is imported, as plain data."""

import contextlib
import inspect
import io
import re
from importlib import import_module

import anywidget

import tptwidgets as tw
from tptwidgets._cli import main

MODULES = (
    "",
    "datasets",
    "errors",
    "plots",
    "widgets",
    "data",
    "states",
    "markov",
    "lumping",
    "tpt",
    "landscape",
    "observe",
    "analysis",
)
#: Users are handed objects of these classes, and don't make them.
NEVER_CALLED = ("Analysis", "Explorer", "Finding", "InputError", "Verdict")


def arguments(function):
    """For each: its name, whether it is positional, by keyword or variadic, and its default if it has one."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
        if each.name != "self" and each.name[0] != "_"
    ]


def _examples():
    """An object of every class that users get hold of."""
    data, views, stones = tw.datasets.triserine(), tw.widgets, tw.datasets.milestones()
    partition, clusters = tw.FuzzyPartition.fit(data, 8), tw.cluster(data, 12, stride=50)
    msm = tw.MSM.estimate(clusters, 10)
    macro = tw.lump(msm, 3)
    flux, barriers, tree = msm.flux(macro["A"], macro["B"]), tw.barriers(msm, macro), tw.disconnectivity(msm, macro)
    study = tw.analyze(msm)
    tabs = ("Timescales", "Projection", "Hierarchy", "Validation", "Mechanism", "Barriers")
    return [
        data, data.structures, partition, clusters, msm, macro, flux, barriers, tree, barriers.compare(tree), stones,
        tw.datasets.two_channels(size=9), tw.hierarchy(msm), tw.compare({"a": msm, "b": msm}), msm.table(),
        tw.count_transitions(clusters), tw.implied_timescales(clusters, [1]), tw.chapman_kolmogorov(msm),
        tw.correlation_test(msm), msm.sample(2), msm.sample(2).timescales(), msm.seeds(), flux.pathways(),
        flux.pathways()[0], flux.traps(), flux.event_order({"a": macro["B"]}), stones.path("A", "B"),
        tw.Milestoning.from_runs([(0, 1, 1), (1, 0, 2)]).sample(2), tw.explore([[0, 1, 0, 1]]).microstates,
        tw.featurize(data, "sidechains"), tw.tica(data), tw.score(data),
        data.observable("ψ1"), data.observable("ψ1") > 0,
        data.feature_info[0], tw.transitions(msm, macro["A"], macro["B"]),
        tw.binding(msm, macro["A"], macro["B"], 0.01),
        flux.channels(), flux.channels()[0], tw.differences(macro, "A", "B"), tw.datasets.ww_domain(),
        study, study.verdict, study.settings, tw.analysis.Finding("code", "text", 1, 2, "advice"),
        tw.explore(partition), views.ChainEditor(), views.PathwayStepper(), views.Walkers(flux),
        views.NetworkView(flux), views.PathwayTable(flux), views.StructureView(macro), views.MilestoningView(stones),
        *(getattr(views, f"{tab}View")(clusters, lag=10) for tab in tabs),
    ]  # fmt: skip


def _members(example):
    kind, is_widget = type(example), isinstance(example, anywidget.AnyWidget)
    inherited = {*dir(anywidget.AnyWidget), "comm"} if is_widget else dir(str) if isinstance(example, str) else ()
    for name in dir(example):
        if name[0] != "_" and name not in inherited:
            member = getattr(kind, name, None)
            is_trait = is_widget and example.has_trait(name)
            found = (
                "trait" if is_trait else arguments(member) if inspect.isroutine(member) and callable(member) else None
            )
            yield f"{kind.__name__}.{name}", "attribute" if found is None else found
    if is_widget:
        example.close()


def _flags(*command):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([*command, "--help"])
    usage = text.getvalue().split("\n\n")[0]
    return {" ".join(["tptwidgets", *command, flag]): "flag" for flag in re.findall(r"--[\w-]+|\w+(?=[,}])", usage)}


def surface():
    found = _flags() | _flags("demo") | _flags("doctor") | _flags("analyze")
    for module in (import_module(f"tptwidgets.{name}".rstrip(".")) for name in MODULES):
        for name in module.__all__:
            value = getattr(module, name)
            plain = not callable(value) or name in NEVER_CALLED or module is tw.errors
            found[f"{module.__name__}.{name}"] = "name" if plain else arguments(value)
    for example in _examples():
        found.update(_members(example))
    return dict(sorted(found.items()))
