"""A long run, and the example notebook."""

import _thread
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
import pytest
from conftest import CASTAIC, ROOT
from nbclient import NotebookClient

import acrefoot


def test_a_long_run_lets_other_threads_run_and_stops_on_ctrl_c() -> None:
    # Hours of work, which only a thread that runs meanwhile can end.
    model = acrefoot.load(ROOT / "fixtures/models/regional-30y.toml")

    def interrupt() -> None:
        while not any(Path().iterdir()):
            time.sleep(0.01)
        _thread.interrupt_main()

    # A shell's background job starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        model.risk(samples=10_000_000, members="members.csv")
    assert model.risk(samples=2)["samples"] == 2
    while any(Path().iterdir()):
        assert not Path("members.csv").exists()
        time.sleep(0.01)


def test_threads_may_share_a_model() -> None:
    model = acrefoot.load(CASTAIC)

    def failures(scale: float) -> int:
        return int(model.risk(samples=300, demand_scale=scale)["failure"]["count"])

    with ThreadPoolExecutor() as pool:
        assert list(pool.map(failures, [1.05, 1.1])) == [failures(1.05), failures(1.1)]


def test_the_example_notebook_runs_and_draws() -> None:
    path = ROOT / "examples/notebook/castaic.ipynb"
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, startup_timeout=600, resources={"metadata": {"path": path.parent}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    pages = [output.get("data", {}).get("text/html", "") for output in outputs]
    assert sum("<svg" in page for page in pages) >= 3
    assert any("<table" in page for page in pages)
