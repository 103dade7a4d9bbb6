"""Programs written against a release keep working, and what it saved still opens. See docs/architecture.md."""

import json
from pathlib import Path

import pytest

import tptwidgets as tw
from tests.promises.saved_work import WORK, facts
from tests.promises.surface import surface

RELEASES = sorted(Path(__file__).parent.glob("release*"))
#: Public since the last release. Whatever is listed there will be promised by the next.
ADDED = set((Path(__file__).parent / "added.txt").read_text(encoding="utf-8").splitlines())
#: Defaults that gave a wrong result. These were 300 K even for a model of another temperature.
CORRECTED = {
    f"tptwidgets{layer}.{name}": "temperature"
    for layer in ("", ".landscape")
    for name in ("barriers", "disconnectivity")
}


def recorded(release, name):
    return json.loads((release / name).read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def today():
    return surface()


def accepts_every_call(new, old):
    """Whether whatever the arguments `old` took is taken by `new`, and means the same."""
    if isinstance(old, str) or isinstance(new, str):
        return new == old
    places = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR"):
            if kind not in [each for _, each, _ in new]:
                return False
        elif name not in places:
            return False
        else:
            new_place, new_kind, new_default = places.pop(name)
            if default not in (None, new_default) or (
                kind != "KEYWORD_ONLY" and (new_place, new_kind) != (place, kind)
            ):
                return False
    return all(default is not None or kind.startswith("VAR") for _, kind, default in places.values())


def test_breaks_are_recognized():
    a, b, c = ["a", "POSITIONAL_OR_KEYWORD", None], ["b", "POSITIONAL_OR_KEYWORD", "1"], ["c", "KEYWORD_ONLY", "2"]
    assert accepts_every_call([a, b, c], [a, b])
    broken = [a], [b, a], [a, [*b[:2], "5"]], [a, ["b", "KEYWORD_ONLY", "1"]], [a, b, [*c[:2], None]], "attribute"
    assert not any(accepts_every_call(new, [a, b]) for new in broken)


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_names_arguments_traits_and_flags_stay(release, today):
    promised = recorded(release, "api.json")
    for name, argument in CORRECTED.items() if release == RELEASES[0] else ():
        promised[name] = [[*each[:2], "None"] if each[0] == argument else each for each in promised[name]]
    assert not [name for name, old in promised.items() if name not in today or not accepts_every_call(today[name], old)]


def test_nothing_becomes_public_by_accident(today):
    assert set(today) - {name for release in RELEASES for name in recorded(release, "api.json")} == ADDED


def assert_same(found, expected, where=""):
    if isinstance(expected, dict):
        assert where == "" or list(found) == list(expected), where
        for name, item in expected.items():
            assert_same(found[name], item, f"{where}/{name}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), where
        for at, item in enumerate(expected):
            assert_same(found[at], item, f"{where}/{at}")
    else:
        assert found == (pytest.approx(expected, rel=1e-9, nan_ok=True) if type(expected) is float else expected), where


@pytest.mark.parametrize(
    ("release", "name"),
    [(release, name) for release in RELEASES for name in recorded(release, "facts.json")],
    ids=lambda value: getattr(value, "name", value),
)
def test_saved_work_opens_whole_and_saves_again(release, name, tmp_path):
    work, expected = tw.load(release / f"{name}.tpt"), recorded(release, "facts.json")[name]
    if expected.get("through"):  # these releases left out the weaker pathways through a state
        expected["pathways"] += facts(work)["pathways"][len(expected["pathways"]) :]
    assert_same(facts(work), expected)
    work.save(tmp_path / "again.tpt")
    assert_same(facts(tw.load(tmp_path / "again.tpt")), expected)


@pytest.mark.parametrize("name", WORK)
def test_what_is_saved_today_opens_whole(name, tmp_path):
    (work := WORK[name]()).save(tmp_path / "work.tpt")
    assert_same(facts(tw.load(tmp_path / "work.tpt")), facts(work))


def test_what_was_out_of_sight_comes_back():
    app = tw.load(RELEASES[0] / "explorer-edited.tpt")
    assert "gone for now" not in app.macrostates
    app.n_macrostates = 9
    assert "gone for now" in app.macrostates
    app = tw.load(RELEASES[0] / "explorer-stand-in.tpt")
    app.n_macrostates = 9
    assert (app.source, app.sink) == (["0"], ["1"])
