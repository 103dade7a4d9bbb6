"""Every public name answers Shift-Tab in full, and the examples in the docstrings run."""

import doctest
import inspect
import re
from functools import cached_property

import anywidget
import numpy as np
import pytest

import tptwidgets as tw
from scripts import trait_types
from scripts.reference import public_members, public_names

NAMES = {f"{page}.{name}": value for page, values in public_names().items() for name, value in values.items()}
CLASSES = {name: value for name, value in NAMES.items() if inspect.isclass(value)}
MEMBERS = {
    member.__qualname__ if hasattr(member, "__qualname__") else f"{name}.{own}": member
    for name, kind in CLASSES.items()
    for own, member in public_members(kind).items()
}
FUNCTIONS = {name: value for name, value in (NAMES | MEMBERS).items() if inspect.isroutine(value) and callable(value)}
MAIN = "explore read featurize tica cluster score lump hierarchy compare transitions binding differences barriers load"


def section(docstring, title):
    return "".join(re.findall(rf"^{title}\n-+\n(.*?)(?=^\w+\n-{{4}}|\Z)", docstring, re.MULTILINE | re.DOTALL))


def undocumented(function):
    described = re.findall(r"^\S.*(?=\n    \S)", section(inspect.getdoc(function), "Parameters"), re.MULTILINE)
    return (set(inspect.signature(function).parameters) - {"self", "cls"}) ^ set(
        re.findall(r"\w+", " ".join(described))
    )


def test_each_parameter_is_described_and_each_result():
    assert len(FUNCTIONS) > 180
    assert not {name: missing for name, function in FUNCTIONS.items() if (missing := undocumented(function))}
    returning = (
        name
        for name, function in FUNCTIONS.items()
        if inspect.signature(function).return_annotation not in ("None", None)
    )
    assert not [name for name in returning if not section(inspect.getdoc(FUNCTIONS[name]), "Returns")]


def test_each_class_says_how_to_get_one():
    for name, kind in CLASSES.items():
        text = inspect.getdoc(kind)
        if section(text, "Parameters"):
            assert not undocumented(kind), name
        else:
            assert re.search(r"Made\s+by|Attributes\n", text) or issubclass(kind, Exception), name


def test_each_property_is_described():
    for name, kind in CLASSES.items():
        for own, member in public_members(kind).items():
            if isinstance(member, property | cached_property):
                assert member.__doc__ or re.search(rf"\b{own}\b", section(inspect.getdoc(kind), "Attributes")), (
                    name,
                    own,
                )


def test_each_trait_has_help(triserine):
    app = tw.explore(triserine)
    for kind in (type(app), *(each for each in CLASSES.values() if issubclass(each, anywidget.AnyWidget))):
        for name, trait in kind.class_traits(parameter=True).items():
            assert trait.help and re.search(rf"^{name}$", inspect.getdoc(kind), re.MULTILINE), (kind, name)


def test_editors_know_every_trait():
    for file, source in trait_types.sources().items():
        assert file.read_text(encoding="utf-8") == source, "Run make format."


def test_editors_complete_the_explorer():
    import jedi

    start = "import tptwidgets as tw\napp = tw.explore([0, 1])\n"
    assert {"lag", "verdict", "n_microstates"} <= {each.name for each in jedi.Script(start + "app.").complete()}


def test_the_main_functions_have_examples():
    assert not [name for name in MAIN.split() if ">>>" not in getattr(tw, name).__doc__]


EXAMPLES = {name: text for name, value in (NAMES | MEMBERS).items() if ">>>" in (text := value.__doc__ or "")}


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_example_runs(name, folder):
    test = doctest.DocTestParser().get_doctest(EXAMPLES[name], {"tw": tw, "np": np}, name, None, 0)
    report = []
    assert not doctest.DocTestRunner().run(test, out=report.append).failed, "".join(report)
