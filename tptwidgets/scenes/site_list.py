"""The list of a ligand's sites, beside the residues that it touches in one state."""

from __future__ import annotations

from ..features.binding_sites import BindingSites
from .chart import Chart
from .chart_grid import ChartGrid, Listing, Panel, named_marks

_LISTED_RESIDUES = 3
#: In pixels. A narrower list has no room for the number of frames.
_WIDE = 560


def sites_scene(sites: BindingSites, sink: int | None, touches: Chart, width: float) -> ChartGrid:
    """`sink` is the position of the site that is the sink, if one is."""
    counts = ["runs", "entries", "exits", *(["frames"] if width >= _WIDE else [])]
    rows = [
        [
            *(f"{getattr(site, count):,}" for count in counts),
            " ".join(site.residues[:_LISTED_RESIDUES]) + f" (×{site.n_equivalent})" * (site.n_equivalent > 1),
        ]
        for site in sites
    ]
    listing = Listing("Binding sites", "site", [*counts, "residues"], rows, sink)
    return ChartGrid(
        [Panel(touches.title.removesuffix(" (%)"), touches)],
        "Most evidence first. Click a site to make it the sink.",
        [],
        named_marks(touches),
        listing=listing,
    )
