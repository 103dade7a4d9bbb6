import pytest

from tptwidgets.scenes.style import fitted, short_names, shortened, two_lines

NAMES = [
    "hairpin 1",
    "hairpin 2",
    "bound at PHE31, ASN86",
    "bound at TYR43, ILE92",
    "on the surface",
    "on the surface (b)",
]


@pytest.mark.parametrize("most", range(6, 23))
def test_shortened_names_fit_and_stay_distinct(most):
    short = [shortened(name, most) for name in NAMES]
    assert len(set(short)) == len(NAMES) and max(map(len, short)) <= most
    assert all(own == name or "…" in own for own, name in zip(short, NAMES, strict=True))


def test_what_tells_names_apart_is_kept_whole():
    assert [shortened(NAMES[2], most) for most in (6, 11, 18)] == ["…PHE31", "bound…PHE31", "bound at PHE31…"]
    assert shortened("radius of gyration", 8) == "radius…"
    assert fitted("hairpin 2", 45).endswith("…2") and fitted("hairpin 2", 500) == "hairpin 2"


def test_long_names_take_two_lines():
    assert two_lines(NAMES[2], 62) == ["bound at", "PHE31…"] and two_lines(NAMES[2], 300) == [NAMES[2]]


@pytest.mark.parametrize("most", [9, 11, 22])
def test_names_that_begin_alike_show_where_they_differ(most):
    names = [f"Partly folded intermediate with helix {which} formed" for which in ("one", "two")]
    names += ["Supercalifragilistic_expialidocious_A", "Supercalifragilistic_expialidocious_B", "folded"]
    short = short_names(names, most)
    assert len(set(short)) == 5 and max(map(len, short)) <= most and "one" in short[0] and short[-1] == "folded"
