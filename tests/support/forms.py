"""A writer for each form that is read. Each takes a NetworkX graph, and gives a file's bytes."""

import io
import json
import tarfile
import zipfile
from dataclasses import dataclass, field

import networkx as nx
import openpyxl
import pandas as pd
from scipy import sparse


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    def write(file):
        with zipfile.ZipFile(file, "w", method) as archive:
            for name, content in files.items():
                archive.writestr(zipfile.ZipInfo(name), content, method)

    return saved(write)


def tarred(files, mode="w"):
    def write(file):
        with tarfile.open(fileobj=file, mode=mode) as archive:
            for name, content in files.items():
                data = content.encode() if isinstance(content, str) else content
                entry = tarfile.TarInfo(name)
                entry.size = len(data)
                archive.addfile(entry, io.BytesIO(data))

    return saved(write)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    return saved(book.save)


def edges(graph):
    return pd.DataFrame(graph.edges(data="weight"), columns=["source", "target", "weight"])


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def rows(graph):
    return list(graph.edges(data="weight"))


def matrix(graph):
    return nx.to_pandas_adjacency(graph, sorted(graph), nonedge=float("nan"))


def r_table(graph):
    named = ([f'"{n}"', f'"{u}"', f'"{v}"', w] for n, (u, v, w) in enumerate(rows(graph), 1))
    return '"from" "to" "weight"\n' + lines(named)


def sheet_of_matrix(graph):
    table = matrix(graph).astype(object).where(matrix(graph).notna(), None)
    return workbook(costs=[["A title"], [None, *table.columns], *table.itertuples()])


@dataclass(frozen=True)
class Form:
    write: object
    name: str = "graph"
    options: dict = field(default_factory=dict)
    labels: str = "any"  # or `words` without spaces, or `from 0`, `from 1` or `tuples`
    has_weights: bool = True
    has_lone_vertices: bool = False


def whole(write, name="graph", **settings):
    return Form(write, name, has_lone_vertices=True, **settings)


FORMS = {
    "CSV": Form(lambda g: edges(g).to_csv()),
    "header behind #": Form(
        lambda g: "# weight\tfrom\tto\n" + lines(((w, u, v) for u, v, w in rows(g)), "\t")
    ),
    "weight first": Form(
        lambda g: (
            edges(g)
            .set_axis(["mentor", "pupil", "hours"], axis=1)[["hours", "mentor", "pupil"]]
            .to_csv(index=False)
        )
    ),
    "R": Form(r_table),
    "::": Form(lambda g: lines(rows(g), "::"), labels="words"),
    "tuples": Form(lambda g: saved(lambda f: nx.write_edgelist(g, f)), labels="tuples"),
    "tuples and commas": Form(lambda g: lines(rows(g), ","), labels="tuples"),
    "counts": whole(
        lambda g: lines([(len(g), g.size()), *rows(g)]),
        options={"format": "edgelist"},
        labels="from 1",
    ),
    "PACE": whole(
        lambda g: lines([("p tw", len(g), g.size()), *g.edges]), labels="from 1", has_weights=False
    ),
    "mtx without a banner": whole(
        lambda g: lines([(len(g), len(g), g.size()), *rows(g)]), "g.mtx", labels="from 1"
    ),
    "matrix": whole(lambda g: matrix(g).to_csv()),
    "matrix of zeros": whole(
        lambda g: matrix(g).fillna(0).to_csv(sep=";", decimal=","), options={"decimal": ","}
    ),
    "matrix in another order": whole(lambda g: matrix(g).iloc[::-1].to_csv(sep="\t")),
    "matrix as R prints it": whole(lambda g: matrix(g).fillna(0).to_string(), labels="words"),
    "matrix without row names": whole(
        lambda g: matrix(g).to_csv(index=False), options={"format": "matrix"}
    ),
    "bare matrix": whole(
        lambda g: matrix(g).to_csv(index=False, header=False),
        options={"format": "matrix", "header": False},
        labels="from 1",
    ),
    "adjacency": whole(
        lambda g: saved(lambda f: nx.write_adjlist(g, f)), labels="words", has_weights=False
    ),
    "adjacency of tuples": whole(
        lambda g: saved(lambda f: nx.write_adjlist(g, f)), labels="tuples", has_weights=False
    ),
    "adjacency with colons": whole(
        lambda g: "".join(f"{v}: {', '.join(g[v])}\n" for v in g), labels="words", has_weights=False
    ),
    "SIF": whole(
        lambda g: lines(([v, "pp", *g[v]] if g[v] else [v] for v in g), "\t"),
        "g.sif",
        has_weights=False,
    ),
    "JSON": whole(lambda g: json.dumps(nx.node_link_data(g, edges="links"))),
    "JSON of tuples": whole(
        lambda g: json.dumps(nx.node_link_data(g, edges="edges")), labels="tuples"
    ),
    "Cytoscape.js": whole(lambda g: json.dumps(nx.cytoscape_data(g))),
    "GEXF": whole(lambda g: saved(lambda f: nx.write_gexf(g, f))),
    "GraphML": whole(lambda g: saved(lambda f: nx.write_graphml(g, f))),
    "GML": whole(lambda g: saved(lambda f: nx.write_gml(g, f))),
    "Pajek": whole(lambda g: saved(lambda f: nx.write_pajek(g, f))),
    "Parquet": Form(lambda g: edges(g).to_parquet()),
    "npz": whole(
        lambda g: saved(lambda f: sparse.save_npz(f, nx.to_scipy_sparse_array(g, sorted(g)))),
        labels="from 0",
    ),
    "zip": Form(lambda g: zipped({"a/README": "hello", "a/edges.csv": edges(g).to_csv()})),
    "tar": whole(lambda g: tarred({"a/g.sif": FORMS["SIF"].write(g)}, "w:xz"), has_weights=False),
    "workbook": Form(lambda g: workbook(empty=[], edges=[edges(g).columns, *rows(g)])),
    "matrix in a workbook": whole(sheet_of_matrix),
}
