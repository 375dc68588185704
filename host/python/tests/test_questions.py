"""Each question gives the command's answer, files and refusals."""

import ast
import os
import re
from pathlib import Path
from typing import Any

import pandas as pd
import pytest
from conftest import CASTAIC, INSTALLED, ROOT, printed, run

import acrefoot
from acrefoot import _keywords
from acrefoot._native import QUESTIONS

RECORDED = ROOT / "fixtures/inputs/every-key.toml"
FILING = ROOT / "fixtures/tutorial/agency.toml"
FOOTHILL = ROOT / "fixtures/models/foothill-monthly.toml"
PLUGINS = ROOT / "fixtures/plugins/v1"
POOLED = {"reliability": 0.9, "method": "pooled"}

CASES: list[tuple[str, Path, dict[str, Any]]] = [
    ("check", CASTAIC, {"set": "saugus.max=30000"}),
    ("plan", CASTAIC, {"trace": "swp=0,10836,5408,19829.1,6835.5", "output": "plan.csv"}),
    ("plan", FOOTHILL, {"engine": "native"}),
    ("plan", ROOT / "fixtures/bundles/v1/castaic-pooled.afb", {}),
    ("risk", CASTAIC, {"samples": 1000, "demand_scale": 1.05, "members": "members.csv"}),
    ("risk", CASTAIC, {"samples": 50, "operate": "plugin", "plugin": PLUGINS / "hedging_rule.wasm"}),
    ("risk", CASTAIC, {"samples": 20, "yearly": "yearly.csv"}),
    ("sweep", CASTAIC, {"samples": 200, "demand_scale": "1:1.1:0.05", "output": "sweep.csv"}),
    ("sweep", CASTAIC, {"samples": 200, "demand_scale": 1.05, "set": "saugus.max=30000:34000:2000"}),
    ("compare", CASTAIC, {"samples": 100, "reliability": 0.9, "seed": 2**63 + 1}),
    ("advise", CASTAIC, {"samples": 300, "max_risk": 0.2}),
    ("policy", ROOT / "fixtures/models/small-tree.toml", {"samples": 200}),
    ("drought", RECORDED, {"years": 2}),
    ("invest", ROOT / "fixtures/models/town-projects.toml", {"samples": 20, "operate": "foresight"}),
    ("explain", CASTAIC, POOLED),
    ("diff", CASTAIC, {"samples": 200, "set": "saugus.max=30000"}),
    ("report", CASTAIC, {"samples": 100, "output": "board.html"}),
    ("uwmp", FILING, {}),
    ("assess", FILING, {}),
    ("export", CASTAIC, {"mps": "plan.mps"}),
    ("pack", CASTAIC, {"output": "castaic.afb", **POOLED}),
]


def flags(keywords: dict[str, Any]) -> list[str]:
    return [f"--{key.replace('_', '-')}={value}" for key, value in keywords.items()]


def written() -> dict[str, bytes]:
    """Takes the folder's files. A report holds the call that made it, so only its opening is kept."""
    files = {path.name: path.read_bytes().split(b"</section>")[0] for path in Path().iterdir()}
    for name in files:
        os.remove(name)
    return files


@pytest.mark.parametrize(("question", "path", "keywords"), CASES)
def test_answers_and_files_are_the_commands(question: str, path: Path, keywords: dict[str, Any]) -> None:
    result = getattr(acrefoot.load(path), question)(**keywords)
    files = written()
    assert result.to_dict() == printed(question, path, *flags(keywords))
    assert files == written()
    assert f"{result}\n" == run(question, path, *flags(keywords)).stdout
    assert len(result.to_frame()) > 0


def test_every_question_has_a_case_and_a_stub_with_the_commands_flags() -> None:
    stub = ast.parse(Path(acrefoot.__file__).with_name("_questions.pyi").read_text())
    methods = {node.name: node for node in ast.walk(stub) if isinstance(node, ast.FunctionDef)}
    assert set(methods) == set(QUESTIONS) == {case[0] for case in CASES}
    for question, method in methods.items():
        listed = re.findall(r"^ +(?:-\w, )?--([a-z-]+)", run(question, "--help").stdout, re.MULTILINE)
        # `--steps` adds to the text what a plan's tables have anyway.
        expected = {flag.replace("-", "_") for flag in listed} - {"help", "format", "steps"}
        keywords = {keyword.arg for keyword in method.args.kwonlyargs} - {"b"}
        assert keywords | _keywords.Settings.__annotations__.keys() == expected, question


@pytest.mark.parametrize(
    ("question", "keywords", "kind"),
    [
        ("plan", {"set": "saugus.mx=1"}, acrefoot.InputError),
        ("plan", {"reliability": 0.9}, acrefoot.InputError),
        ("plan", {"output": CASTAIC}, acrefoot.InputError),
        ("risk", {"futures": "absent.csv"}, acrefoot.InputError),
        ("report", {"output": "board.pdf"}, acrefoot.InputError),
        ("plan", {"plugin": CASTAIC}, acrefoot.PluginError),
    ],
)
def test_refusals_are_the_commands(question: str, keywords: dict[str, Any], kind: type[Exception]) -> None:
    Path("agency.toml").write_bytes(CASTAIC.read_bytes())
    keywords = {key: "agency.toml" if value == CASTAIC else value for key, value in keywords.items()}
    with pytest.raises(kind) as raised:
        getattr(acrefoot.load("agency.toml"), question)(**keywords)
    assert f"error: {raised.value}\n" == run(question, "agency.toml", *flags(keywords)).stderr
    assert written() == {"agency.toml": CASTAIC.read_bytes()}


@pytest.mark.parametrize(
    "keywords", [{"sample": 5}, {"samples": 0}, {"samples": 2.5}, {"demand_scale": float("nan")}, {"set": 1}]
)
def test_a_bad_keyword_is_refused(keywords: dict[str, Any]) -> None:
    with pytest.raises(acrefoot.InputError, match="help: "):
        acrefoot.load(CASTAIC).risk(**keywords)


def test_tables_hold_the_jsons_figures() -> None:
    model = acrefoot.load(CASTAIC, demand_scale=1.1)
    plan = model.plan()
    assert plan.to_frame()["saugus"].tolist() == [year["flows"]["saugus"] for year in plan["years"]]
    risk = model.risk(samples=500, members=True, yearly=True)
    assert risk.to_frame("yearly")["year"].tolist() == [*range(2009, 2014)] * 500
    assert risk.to_frame()["failure.rate"].tolist() == [risk["failure"]["rate"]]
    members = risk.to_frame("members")
    assert members["failed"].sum() == risk["failure"]["count"] > 0
    pd.testing.assert_frame_equal(model.risk(futures=members, members=True).to_frame("members"), members)


def test_parts_merge_into_the_whole_run() -> None:
    model = acrefoot.load(CASTAIC, demand_scale=1.1)
    assert model.risk(samples=50, range=range(20), output="a.part")["to"] == 20
    model.risk(samples=50, range="20..50", output="b.part")
    assert model.risk(samples=50, merge=Path().glob("*.part")).to_dict() == model.risk(samples=50).to_dict()
    too_few: list[Any] = [[], "a.part"]
    for parts in too_few:
        with pytest.raises(acrefoot.InputError, match="no part holds"):
            model.risk(samples=50, merge=parts)


def test_a_notebook_gets_charts_in_which_names_stay_text() -> None:
    model = acrefoot.load(ROOT / "fixtures/models/hostile-names.toml")
    for result in (model.plan(), model.risk(samples=50), model.sweep(samples=50, demand_scale=[1, 1.1])):
        tags = set(re.findall(r"<(\w+)", result._repr_html_()))
        ours = "style div figure h3 svg title desc path text ul li span figcaption pre"
        assert {"svg"} <= tags <= set(ours.split())


def test_the_installed_command_is_the_command() -> None:
    for arguments in (["plan", CASTAIC], ["plan", "absent.toml"], ["--version"], ["plan", "--nonsense"]):
        ours, theirs = run(*arguments, command=INSTALLED), run(*arguments)
        assert (ours.returncode, ours.stdout, ours.stderr) == (
            theirs.returncode,
            theirs.stdout,
            theirs.stderr,
        )
    run("report", CASTAIC, "--samples", 50, command=INSTALLED)
    assert "acrefoot report " in Path("report.html").read_text(encoding="utf-8")
