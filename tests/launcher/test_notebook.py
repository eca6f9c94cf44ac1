import ast
import base64

import nbformat
from nbclient import NotebookClient

from processes import ROOT


def test_the_example_notebook_runs_with_a_bar_a_table_and_a_picture(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):  # So that it gets this Python's kernel, and leaves nothing behind.
        monkeypatch.setenv(name, str(tmp_path))
    notebook, bars = nbformat.read(ROOT / "launcher/examples/bracket.ipynb", as_version=4), []

    class Client(NotebookClient):
        def process_message(self, message, *arguments):
            if "<progress" in (html := message["content"].get("data", {}).get("text/html", "")):
                bars.append(html)
            return super().process_message(message, *arguments)

    Client(notebook, timeout=170, startup_timeout=170).execute()
    run, plot, _, light, resumed, history = (
        cell.outputs[-1].data for cell in notebook.cells if cell.cell_type == "code"
    )
    assert "0 of 400 evaluations" in bars[0]
    assert "<th>stiffness</th>" in run["text/html"]
    assert base64.b64decode(plot["image/png"]).startswith(b"\x89PNG")
    assert [design["mass"] <= 3 for design in ast.literal_eval(light["text/plain"])] == [True] * 3
    assert "callback" in resumed["text/plain"]
    assert ast.literal_eval(history["text/plain"])["id"] == 0
