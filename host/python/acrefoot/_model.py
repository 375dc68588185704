"""A model, and the calls that carry its questions to the library."""

from __future__ import annotations

import json
import os
import sys
import warnings
from collections.abc import Collection, Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _inputs, _native
from ._errors import BY_EXIT_CODE, AcrefootError, AcrefootWarning, refusal
from ._inputs import Held
from ._keywords import File, Settings, Table
from ._questions import Questions
from ._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

# The keywords whose file comes back as a table where they are True.
ROWS = ("members", "yearly")


class Model(Questions):
    """A checked model, from a file or from a dict with a file's keys.

    It holds its files as they were when it was made. `settings` apply to every question.
    """

    def __init__(self, model: File | Mapping[str, Any], **settings: Unpack[Settings]) -> None:
        self._held: Held = {}
        if isinstance(model, Mapping):
            self._path = _inputs.hold(self._held, "model", _inputs.toml(model, self._held))
        elif _inputs.is_file(model):
            self._path = os.fspath(model)
        else:
            raise TypeError(f"a model is a path or a dict, not {type(model).__name__}")
        if unknown := settings.keys() - Settings.__annotations__.keys():
            raise TypeError(f"unexpected keyword {min(unknown)!r}; give it to a question")
        self._settings = _options(settings, self._held)
        reply = _reply("load", self._path, self._held, settings=self._settings)
        self._outline, self._warned = reply["answer"], reply["warnings"]
        on_disk = [path for path in self._outline["inputs"] if os.path.isfile(path)]
        self._held |= {path: Path(path).read_bytes() for path in on_disk}
        self._inputs = [os.path.abspath(path) for path in on_disk]

    def __repr__(self) -> str:
        years = self._outline["years"]
        return f"<acrefoot.Model {self._outline['name']!r}, {years[0]} to {years[-1]}>"

    def _ask(self, question: str, keywords: dict[str, Any]) -> Result:
        held, inputs = dict(self._held), list(self._inputs)
        if keywords.get("futures") is not None:
            outline = self._outline["years"], self._outline["uncertain"]
            keywords["futures"] = _inputs.futures(keywords["futures"], held, *outline)
        if isinstance(keywords.get("state"), Mapping):
            keywords["state"] = _inputs.hold(held, "state", _inputs.toml(keywords["state"], held))
        if isinstance(keywords.get("b"), Model):
            keywords["b"] = self._beside(keywords["b"], held)
        options = _options(keywords, held)
        inputs += [options[key] for key in ("futures", "state", "b") if isinstance(options.get(key), str)]
        given = ", ".join(f"{key}={value!r}" for key, value in options.items() if key not in ROWS)
        loaded = "".join(f", {key}={value!r}" for key, value in self._settings.items())
        command = f"acrefoot.load({self._path!r}{loaded}).{question}({given})"
        settings = self._take_settings(question, options)
        with ExitStack() as stack:
            wanted = [key for key in ROWS if isinstance(options.get(key), bool) and options.pop(key)]
            if wanted:
                import tempfile

                folder = stack.enter_context(tempfile.TemporaryDirectory())
                options |= {key: os.path.join(folder, f"{key}.csv") for key in wanted}
            request = {"settings": settings, "options": options, "inputs": inputs, "command": command}
            reply = _reply(question, self._path, held, self._warned, **request)
            return Result(reply["answer"], {key: _read_rows(options[key]) for key in wanted})

    def _take_settings(self, question: str, options: dict[str, Any]) -> dict[str, Any]:
        """A question's own settings replace the model's, and its lists come after the model's."""
        if question == "diff" and "b" not in options:
            options["set_b"] = [*options.pop("set", []), *options.get("set_b", [])]
        settings = dict(self._settings)
        for key in Settings.__annotations__.keys() & options.keys():
            if key == "demand_scale" and question == "sweep" and isinstance(options[key], (list, str)):
                continue
            value = options.pop(key)
            settings[key] = settings.get(key, []) + value if isinstance(value, list) else value
        return settings

    def _beside(self, other: Model, held: Held) -> str:
        """Adds the files of the model to compare with, and returns its name."""
        if other._settings != self._settings:
            remedy = "load both alike, and give what differs as set_b"
            raise refusal("b", "the two models were loaded with different keywords", remedy)
        files, path = dict(other._held), other._path
        # The same file may have been loaded before and after an edit.
        if held.get(path, files[path]) != files[path]:
            path += " (b)"
            files[path] = files.pop(other._path)
        for name, contents in files.items():
            if held.setdefault(name, contents) != contents:
                remedy = "give each model a file of its own"
                raise refusal(name, "it changed between the loading of the two models", remedy)
        return path


def load(path: File, **settings: Unpack[Settings]) -> Model:
    """Reads a model file, with the records and plugins that it names. `settings` apply to every question."""
    return Model(path, **settings)


def fit(
    record: Table,
    *,
    column: str | None = None,
    sheet: str | None = None,
    from_: int | None = None,
    to: int | None = None,
    scale: float | None = None,
    max: float | None = None,
    decimal: Literal[".", ","] | None = None,
    percent: Literal["shown", "fraction"] | None = None,
    first_month: int | None = None,
    unit: str | None = None,
    volume_unit: str | None = None,
) -> Result:
    """Fits distributions to a record: a file, a frame, a series or an array."""
    keywords = {key.rstrip("_"): value for key, value in locals().items() if key != "record"}
    held: Held = {}
    path = _inputs.record(record, held)
    return Result(_reply("fit", path, held, options=_options(keywords, held))["answer"], {})


def inspect(bundle: File) -> Result:
    """Says what a device bundle holds."""
    return Result(_reply("inspect", os.fspath(bundle), {})["answer"], {})


def _options(keywords: Mapping[str, Any], held: Held) -> dict[str, Any]:
    options = {}
    for key, value in keywords.items():
        if value is None:
            continue
        if key in ("set", "set_b", "trace", "plugin", "plugin_param"):
            value = _inputs.pairs(value, held, bare_lists=key in ("trace", "plugin_param"))
        elif key == "range" and isinstance(value, range) and value.step == 1:
            value = f"{value.start}..{value.stop}"
        elif key == "merge":
            value = list(value) if isinstance(value, Iterable) and not _inputs.is_file(value) else [value]
        options[key] = _inputs.plain(value, held)
    return options


def _reply(question: str, path: str, held: Held, warned: Collection[str] = (), **parts: Any) -> Any:
    request = {"settings": {}, "options": {}, "inputs": [], "command": "", **parts}
    try:
        text = json.dumps({"question": question, "path": path, **request}, allow_nan=False)
    except ValueError:
        raise refusal(question, "a keyword is NaN or infinite", "give a finite number") from None
    reply = json.loads(_native.reply(text, held))
    for line in reply["plugin_lines"]:
        print(line, file=sys.stderr)
    for warning in reply["warnings"]:
        if warning not in warned:
            warnings.warn(warning, AcrefootWarning, stacklevel=_depth())
    if "error" in reply:
        raise BY_EXIT_CODE.get(reply["exit_code"], AcrefootError)(reply["error"])
    return reply


def _depth() -> int:
    """The stack level of the user's own line, for our caller to warn at."""
    level = 1
    while sys._getframe(level).f_globals.get("__package__") == __package__:
        level += 1
    return level


def _read_rows(path: str) -> Any:
    """By numpy, since some versions of pandas read a number's last digit wrong."""
    import numpy as np
    import pandas as pd

    headings = pd.read_csv(path, nrows=0).columns
    rows = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2, encoding="utf-8")
    counts = {heading: int for heading in headings if heading in ("member", "failed", "year")}
    return pd.DataFrame(rows, columns=headings).astype(counts)
