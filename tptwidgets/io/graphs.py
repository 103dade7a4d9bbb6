"""Networks as files for Gephi and Cytoscape."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from .._base.files import PathLike, write_text
from ..errors import InputError

if TYPE_CHECKING:
    import networkx

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'


class Graphical:
    """A result that has a `to_networkx`."""

    def to_networkx(self) -> networkx.Graph:
        raise NotImplementedError

    def _labelled_graph(self) -> networkx.Graph:
        import networkx

        graph = networkx.relabel_nodes(self.to_networkx(), str)
        for name, attributes in graph.nodes.items():
            if re.search(r"[\x00-\x1f]", name):
                raise InputError(f"The state {name!r} has a control character, which XML can't hold. Rename it.")
            attributes["label"] = name
        return graph

    def to_graphml(self, path: PathLike | None = None) -> str:
        """`to_networkx()` as GraphML, for Cytoscape.

        Parameters
        ----------
        path
            A file to write it to as well.

        Returns
        -------
        str
        """
        import networkx

        return write_text(path, "\n".join([_DECLARATION, *networkx.generate_graphml(self._labelled_graph())]))

    def to_gexf(self, path: PathLike | None = None) -> str:
        """`to_networkx()` as GEXF, for Gephi.

        Parameters
        ----------
        path
            A file to write it to as well.

        Returns
        -------
        str
        """
        import networkx

        text = "\n".join([_DECLARATION, *networkx.generate_gexf(self._labelled_graph())])
        return write_text(path, re.sub(r'<meta lastmodifieddate="[^"]*"', "<meta", text))
