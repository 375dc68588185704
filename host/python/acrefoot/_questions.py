"""A method for each question that the library lists. Their keywords are in the stub."""

from collections.abc import Callable
from typing import Any

from ._native import QUESTIONS


class Questions:
    pass


def _method(question: str) -> Callable[..., Any]:
    def method(self: Any, **keywords: Any) -> Any:
        return self._ask(question, keywords)

    method.__name__, method.__qualname__ = question, f"Model.{question}"
    method.__doc__ = f"The keywords are the flags of `acrefoot {question} --help`, with _ for -."
    return method


for _question in QUESTIONS:
    setattr(Questions, _question, _method(_question))
