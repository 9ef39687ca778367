"""Measures and exports of any network that is given as a table of `source, target`."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from lifeways._errors import InputError, suggest
from lifeways.tables.write import atomic

if TYPE_CHECKING:
    import igraph

Nodes: TypeAlias = pd.DataFrame | Iterable[Any] | None
MEASURES = (
    *("nodes", "links", "density", "input_centralisation", "output_centralisation", "general_centralisation"),
    *("transitivity", "path_length", "diameter", "closeness", "betweenness"),
)


def network_measures(
    links: pd.DataFrame, *, nodes: Nodes = None, directed: bool = True, paths: bool = True
) -> dict[str, float]:
    """Describe a network as a whole.

    Args:
        links: A row for each link, with `source` and `target`. Repeats count once, and loops not at all.
        nodes: All persons, as ids or as a table with `person`. Needed only where some have no link.
        directed: Whether a link runs from source to target only.
        paths: Also compute the measures that need all shortest paths, in time nodes × links.

    Returns:
        `nodes`, `links`, `density`, `transitivity` (ignoring direction) and Freeman's degree
        `input_centralisation`, `output_centralisation` and `general_centralisation`, each 1 for a star.
        With `paths`: the mean `path_length` and the `diameter` over connected pairs, and the mean
        `closeness` and `betweenness` of `centralities`. What is undefined, or not asked for, is NaN.
    """
    graph = as_graph(links, nodes, directed)
    measures = dict.fromkeys(MEASURES, np.nan) | {
        "nodes": graph.vcount(),
        "links": graph.ecount(),
        "density": graph.density(),
        "input_centralisation": _centralisation(graph, "in"),
        "output_centralisation": _centralisation(graph, "out"),
        "general_centralisation": _centralisation(graph, "all"),
        "transitivity": graph.as_undirected().transitivity_undirected(),  # igraph miscounts mutual arcs
    }
    if paths and graph.ecount():
        lengths = graph.path_length_hist(directed=directed)
        steps, pairs = np.array([(start, count) for start, _, count in lengths.bins() if count]).T
        measures["path_length"] = float(np.average(steps, weights=pairs))
        measures["diameter"] = float(steps.max())
        measures.update(_centralities(graph)[["closeness", "betweenness"]].mean())
    return measures


def centralities(links: pd.DataFrame, *, nodes: Nodes = None, directed: bool = True) -> pd.DataFrame:
    """How central each person is. The arguments are those of `network_measures`.

    Returns:
        `person`, `in_degree`, `out_degree`, `closeness` (one over the mean distance to those whom the
        person can reach) and `betweenness` (the share of shortest paths between others through the person).
    """
    return _centralities(as_graph(links, nodes, directed))


def write_network(
    links: pd.DataFrame, path: str | Path, *, nodes: Nodes = None, directed: bool = True
) -> None:
    """Write a network for Pajek (`.net`) or as GraphML (`.graphml`), which Gephi and igraph read.

    The arguments are those of `network_measures`. GraphML also keeps the other columns of `nodes`.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in (".net", ".graphml"):
        raise InputError(f"{path}: unknown network format. {suggest(suffix, ['.net', '.graphml'])}")
    graph = as_graph(links, nodes, directed)
    graph.vs["name"] = [str(person) for person in graph.vs["person"]]
    del graph.vs["person"]
    with atomic(path) as partial:
        if suffix == ".net":
            graph.vs["id"] = graph.vs["name"]  # igraph releases differ in which one labels a vertex
            graph.write_pajek(str(partial))
            return
        if isinstance(nodes, pd.DataFrame):
            for column, values in nodes.drop(columns="person").items():
                is_number = pd.api.types.is_numeric_dtype(values)
                graph.vs[str(column)] = values.astype(float if is_number else str).tolist()
        graph.write_graphml(str(partial))


def as_graph(links: pd.DataFrame, nodes: Nodes, directed: bool) -> "igraph.Graph":
    """The simple graph of `links`. Vertices are in the order of `nodes`, with the attribute `person`."""
    import igraph

    if not {"source", "target"} <= set(links.columns):
        raise InputError("links: the columns 'source' and 'target' are needed. Rename yours.")
    ends = np.concatenate([links["source"].to_numpy(), links["target"].to_numpy()])
    if pd.isna(ends).any():
        raise InputError("links: some sources or targets are empty. Remove those rows.")
    persons = _persons(pd.unique(ends) if nodes is None else nodes)
    vertices = persons.get_indexer(pd.Index(ends))
    if (vertices < 0).any():
        raise InputError(f"links: the person {ends[vertices < 0][0]} is not among the nodes. Add them there.")
    pairs = zip(*vertices.reshape(2, -1).tolist(), strict=True)  # igraph reads an array six times slower
    graph = igraph.Graph(len(persons), pairs, directed=directed).simplify()
    graph.vs["person"] = persons.tolist()
    return graph


def _persons(nodes: Any) -> pd.Index:
    if isinstance(nodes, pd.DataFrame):
        if "person" not in nodes:
            raise InputError("nodes: the column 'person' is missing. Add it.")
        nodes = nodes["person"]
    persons = pd.Index(nodes)
    if not persons.is_unique:
        twice = persons[persons.duplicated()][0]
        raise InputError(f"nodes: the person {twice} appears twice. Select one year and replicate.")
    return persons


def _centralisation(graph: "igraph.Graph", mode: str) -> float:
    """The shortfall of all degrees from the highest, over that in a star of the same size."""
    others = graph.vcount() - 1
    if others < 2:
        return np.nan
    if graph.is_directed():
        in_a_star = 2 * others * (others - 1) if mode == "all" else others**2
    else:
        in_a_star = others * (others - 1)
    degrees = np.array(graph.degree(mode=mode))
    return float((degrees.max() - degrees).sum() / in_a_star)


def _centralities(graph: "igraph.Graph") -> pd.DataFrame:
    others = graph.vcount() - 1
    pairs = max(others * (others - 1), 1) / (1 if graph.is_directed() else 2)
    return pd.DataFrame(
        {
            "person": graph.vs["person"],
            "in_degree": graph.indegree(),
            "out_degree": graph.outdegree(),
            "closeness": graph.closeness(mode="out"),
            "betweenness": np.array(graph.betweenness()) / pairs,
        }
    )
