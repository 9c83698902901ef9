"""How long each list of edges takes to read, over the time of `.gr` for the same graph in the same run.

python benchmarks/reading.py [GRAPH]       # by default large/he189 of ../shared/data
"""

import argparse
import logging
import tempfile
import time
from pathlib import Path

from thtw_compile import load

DEFAULT = Path(__file__).resolve().parents[2] / "shared" / "data" / "large" / "he189.gr.xz"
MATRIX = "%%MatrixMarket matrix coordinate real general\n"
FORMS = {  # the header, and an edge's line
    "pace.gr": ("p tw {n} {m}\n", "{u} {v}\n"),
    "dimacs.col": ("p edge {n} {m}\n", "e {u} {v}\n"),
    "numbers.edges": ("", "{u} {v}\n"),
    "snap.txt": ("# Nodes: {n} Edges: {m}\n# FromNodeId\tToNodeId\n", "{u}\t{v}\n"),
    "weights.edges": ("", "{u} {v} 0.5\n"),
    "networkx.edgelist": ("", "{u} {v} {{}}\n"),
    "names.edges": ("", "v{u} v{v}\n"),
    "numbers.csv": ("source,target\n", "{u},{v}\n"),
    "pandas.csv": (",source,target\n", "{e},{u},{v}\n"),
    "names.tsv": ("source\ttarget\n", "Bus {u}\tBus {v}\n"),
    "quoted.csv": ('"from","to"\n', '"v{u}","v{v}"\n'),
    "matrix.mtx": (MATRIX + "{n} {n} {m}\n", "{u} {v} 1\n"),
}


def texts(instance):
    n, edges = len(instance.vertices), [(edge[0] + 1, edge[-1] + 1) for edge in instance.edges]
    for name, (header, line) in FORMS.items():
        lines = (line.format(e=e, u=u, v=v) for e, (u, v) in enumerate(edges))
        yield name, header.format(n=n, m=len(edges)) + "".join(lines)
    lines = (" ".join(str(v + 1) for v in sorted(around)) + "\n" for around in instance.primal_graph())
    yield "metis.graph", f"{n} {len(edges)}\n" + "".join(lines)


def seconds(path, edges):
    start = time.process_time()
    instance = load(path).instance
    taken = time.process_time() - start
    assert instance.size("E") == edges, path
    return taken


def main():
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("graph", nargs="?", default=DEFAULT)
    options.add_argument("--runs", type=int, default=5, help="the quickest counts")
    args = options.parse_args()
    logging.disable(logging.WARNING)
    instance = load(args.graph).instance
    edges = instance.size("E")
    with tempfile.TemporaryDirectory() as folder:
        for name, text in texts(instance):
            Path(folder, name).write_text(text)
        del instance, text
        paths = [Path(folder, name) for name in (*FORMS, "metis.graph")]
        runs = [[seconds(path, edges) for path in paths] for _ in range(args.runs)]
        best = [min(times) for times in zip(*runs, strict=True)]
        for path, taken in zip(paths, best, strict=True):
            print(f"{path.name:18} {path.stat().st_size / 1e6:5.1f} MB {taken:6.3f} s {taken / best[0]:5.2f}")


if __name__ == "__main__":
    main()
