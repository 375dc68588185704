"""Python's values as the files and options that the library reads, so that the same checks meet them.

pandas is imported only where a table is given, since it takes longer than most questions.
"""

from __future__ import annotations

import hashlib
import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ._errors import refusal

if TYPE_CHECKING:
    import pandas as pd

# Files in memory, by name.
Held = dict[str, bytes]


def is_file(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def hold(held: Held, kind: str, text: str) -> str:
    """The name follows the content, so that two models never give one name to different files."""
    contents = text.encode()
    name = f"<{kind} {hashlib.sha256(contents).hexdigest()[:12]}>"
    held[name] = contents
    return name


def plain(value: Any, held: Held) -> Any:
    """With only dicts, lists, text and numbers. None leaves a key out, and a `record` becomes a file."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, (str, bool)):
        return value
    if isinstance(value, Mapping):
        return {
            str(plain(key, held)): record(each, held) if key == "record" else plain(each, held)
            for key, each in value.items()
            if each is not None
        }
    if hasattr(value, "iloc"):
        if value.ndim == 2:
            rows = value.to_dict("records")
            return [plain({k: v for k, v in row.items() if not _is_blank(v)}, held) for row in rows]
        # A series of years must keep them: its first need not be the plan's first.
        return plain(value.tolist() if _is_counted(value.index) else _by_year(value), held)
    if hasattr(value, "tolist"):
        return plain(value.tolist(), held)
    if isinstance(value, (list, tuple, range)):
        return [plain(each, held) for each in value]
    if isinstance(value, float):
        # So that 1e6 is a count.
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    if isinstance(value, int):
        return value
    raise refusal(
        repr(value), "this is not a number, text, a list or a dict", "give one of those in its place"
    )


def toml(tables: Mapping[str, Any], held: Held) -> str:
    import tomli_w

    return tomli_w.dumps(plain(tables, held))


def pairs(given: Any, held: Held, *, bare_lists: bool = False) -> Any:
    """The `NAME=VALUE` of a flag that can be repeated."""
    if not isinstance(given, Mapping):
        return [given] if is_file(given) else plain(given, held)
    changes = []
    for name, value in plain(given, held).items():
        if bare_lists and isinstance(value, list):
            value = ",".join(map(str, value))
        changes.append(f"{name}={value if isinstance(value, str) else _inline(value)}")
    return changes


def record(given: Any, held: Held) -> str:
    if is_file(given):
        return str(os.fspath(given))
    import pandas as pd

    frame = _frame("record", pd.Series(given) if isinstance(given, Mapping) else given)
    if _headings(frame) == [0, 1]:
        frame = frame.set_axis(["year", "volume"], axis="columns")
    elif frame.shape[1] == 1:
        frame = frame.rename(columns={0: "volume"})
        if _is_counted(frame.index):
            frame = frame.set_axis(pd.Index(range(1, len(frame) + 1), name="year"))
    return hold(held, "record", _csv(frame))


def futures(given: Any, held: Held, years: Sequence[int], uncertain: Sequence[str]) -> str:
    if is_file(given):
        return str(os.fspath(given))
    import pandas as pd

    if any(isinstance(heading, str) for heading in _headings(given)):
        return hold(held, "futures", _csv(given))
    if not isinstance(given, Mapping):
        if len(uncertain) != 1:
            cause = f"an array is for one uncertain quantity, and the model has {len(uncertain)}"
            raise refusal("futures", cause, "give a dict of arrays, each under its quantity's name")
        given = {uncertain[0]: given}
    frames = []
    for name, volumes in given.items():
        frame = _frame("futures", volumes).reset_index(drop=True)
        if _headings(frame) not in (list(range(len(years))), list(years)):
            cause = f"the columns of {name} are not the plan's {len(years)} years"
            raise refusal("futures", cause, "give a row for each future and a column for each year")
        frames.append(frame.set_axis([f"{name}.{year}" for year in years], axis="columns"))
    if len({len(frame) for frame in frames}) != 1:
        raise refusal("futures", "the arrays are not of one length", "give each a row for every future")
    return hold(held, "futures", _csv(pd.concat(frames, axis="columns")))


def _frame(place: str, given: Any) -> pd.DataFrame:
    import pandas as pd

    try:
        return pd.DataFrame(given)
    except (TypeError, ValueError) as cause:
        raise refusal(place, f"this is not a table: {cause}", "give a file, a frame or an array") from None


def _headings(given: Any) -> list[Any]:
    return list(getattr(given, "columns", []))


def _csv(frame: pd.DataFrame) -> str:
    # In a file, a last row of empty cells would be no row at all.
    return frame.to_csv(index=not _is_counted(frame.index), lineterminator="\n", na_rep="NaN")


def _is_counted(index: Any) -> bool:
    return index.name is None and list(index) == list(range(len(index)))


def _is_blank(cell: object) -> bool:
    import pandas as pd

    return cell is pd.NA or (isinstance(cell, float) and cell != cell)


def _by_year(series: Any) -> dict[Any, Any]:
    if not series.index.is_unique:
        raise refusal(str(series.name or "a series"), "its index repeats a label", "give each once")
    # A gap is refused as NaN is. As None, its year would be left out and a line drawn through it.
    return {year: float("nan") if each is None else each for year, each in series.items()}


def _inline(value: Any) -> str:
    """As TOML on one line, which tomli-w does not write."""
    import tomli_w

    if isinstance(value, dict):
        return "{" + ", ".join(f"{_inline(key)} = {_inline(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return tomli_w.dumps({"value": value}).removeprefix("value = ").strip()
