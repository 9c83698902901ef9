"""The example notebook runs in a real kernel, whose threads make workers start as fresh interpreters."""

from xml.etree import ElementTree

import nbformat
from nbclient import NotebookClient
from shared_data import ROOT


def test_the_tour_runs_and_draws(tmp_path, monkeypatch):
    for name in "JUPYTER_DATA_DIR", "IPYTHONDIR":  # or else a user's own kernel or profile could be taken
        monkeypatch.setenv(name, str(tmp_path))
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=120, coalesce_streams=True).execute(cwd=str(ROOT / "examples"))
    nbformat.write(notebook, tmp_path / "executed.ipynb")
    # One output each leaves no room for a warning.
    (families,), (front,), (junction,), (marginals,), (factors,), (sets,) = (
        cell.outputs for cell in notebook.cells if cell.cell_type == "code"
    )
    for output, word in (families, "Medici"), (front, "north"), (junction, "commit"):
        assert "optimal" in output.data["text/plain"]
        assert word in " ".join(ElementTree.fromstring(output.data["image/svg+xml"]).itertext())
    assert "'down': '0.52" in marginals.data["text/plain"]
    ours, colamd, _ = (int(line.split()[1]) for line in factors.text.splitlines())
    assert ours < colamd
    greedy, searched = (list(map(int, line.split()[1:])) for line in sets.text.splitlines())
    assert greedy[0] == searched[0] == 660_647_962_955 and searched[1] < greedy[1]  # OEIS A006506
