"""The tests run against an installed package, with the command that was installed beside it."""

import json
import os
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

import pytest

ROOT = Path(__file__).resolve().parents[3]
CASTAIC = ROOT / "fixtures/models/castaic-2009.toml"
INSTALLED = Path(sysconfig.get_path("scripts")) / "acrefoot"
# The native binary where there is one, so that the package is not held only to itself.
COMMAND = os.environ.get("ACREFOOT", INSTALLED)


def run(*arguments: object, command: str | Path = COMMAND) -> subprocess.CompletedProcess[str]:
    return subprocess.run([command, *map(str, arguments)], capture_output=True, encoding="utf-8")


def printed(*arguments: object) -> Any:
    finished = run(*arguments, "--format", "json")
    assert finished.returncode == 0, finished.stderr
    return json.loads(finished.stdout)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
