"""The types of the keywords that several calls share."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict

File: TypeAlias = str | PathLike[str]
# A frame, a series, an array or the like, which can all be iterated over.
Table: TypeAlias = File | Iterable[Any]
# "NAME=VALUE", a list of those, or a dict.
Pairs: TypeAlias = str | Sequence[str] | Mapping[str, Any]
# A number, several, or "FROM:TO:STEP".
Values: TypeAlias = float | Iterable[float] | str
State: TypeAlias = File | Mapping[str, Any]
Method: TypeAlias = Literal["annual", "pooled", "joint"]
Operate: TypeAlias = Literal["foresight", "replan", "fixed", "plugin", "optimal"]


class Unscaled(TypedDict, total=False):
    set: Pairs | None
    engine: Literal["wasm", "native"] | None
    plugin: File | Sequence[File] | None
    plugin_param: Pairs | None
    plugin_fuel: int | None
    plugin_memory: int | None
    plugin_stack: int | None
    plugin_tables: int | None
    plugin_output: int | None
    plugin_file_size: int | None
    plugin_compile_time: int | None


class Settings(Unscaled, total=False):
    demand_scale: float | None
