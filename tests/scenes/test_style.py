from tptwidgets.scenes.style import fitted, shortened


def test_shortened_names_stay_distinct():
    assert [shortened(f"hairpin {at}", 8) for at in (1, 2)] == ["hairpi…1", "hairpi…2"]
    assert shortened("on the surface (b)", 15) == "on the surf…(b)" and shortened("radius of gyration", 8) == "radius …"
    assert fitted("hairpin 2", 45).endswith("…2") and fitted("hairpin 2", 500) == "hairpin 2"
