"""An answer, as a dict, as frames, as text and as charts."""

from __future__ import annotations

import html
import json
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """It prints as the command does, and a notebook shows its charts too."""

    def __init__(self, answer: Mapping[str, Any], frames: Mapping[str, pd.DataFrame]) -> None:
        self._answer, self._frames = answer, frames

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--format json`."""
        return dict(json.loads(self._answer["json"]))

    def __getitem__(self, key: str) -> Any:
        return self.to_dict()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.to_dict())

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The sheets of the command's workbook, a `summary` of one row, and the JSON's lists of rows."""
        import pandas as pd

        tables = {
            sheet["name"].lower(): pd.DataFrame(sheet["rows"], columns=sheet["header"])
            for sheet in self._answer["sheets"]
        }
        keys = dict(_flattened(self.to_dict()))
        tables.setdefault("summary", pd.DataFrame([_figures(keys)]))
        for key, rows in keys.items():
            if isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows):
                tables.setdefault(key, pd.DataFrame([dict(_flattened(row)) for row in rows]))
        return {**tables, **self._frames}

    def to_frame(self, name: str | None = None) -> pd.DataFrame:
        """One of `tables`, by default the first."""
        if name is not None and name not in self.tables:
            raise KeyError(f"there is no table {name!r}; the tables are {', '.join(self.tables)}")
        return self.tables[name or next(iter(self.tables))].copy()

    def to_html(self) -> str:
        """The charts as SVG, and then the text."""
        body = f"{self._answer['charts']}<pre>{html.escape(str(self))}</pre>"
        # Jupyter would set whatever lies between two dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'

    _repr_html_ = to_html

    def __repr__(self) -> str:
        return str(self._answer["text"]).rstrip("\n")


def _flattened(keys: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in keys.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _figures(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if not isinstance(value, list)}
