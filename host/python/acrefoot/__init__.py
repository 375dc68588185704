"""Tells a water agency what to pump, buy, bank and draw, at least cost and a chosen risk.

model = acrefoot.load("agency.toml")
model.risk(samples=1000, demand_scale=1.05).to_dict()
"""

from ._errors import AcrefootError, AcrefootWarning, InputError, PluginError
from ._model import Model, fit, inspect, load
from ._native import VERSION
from ._result import Result

__version__: str = VERSION
__all__ = [
    "AcrefootError",
    "AcrefootWarning",
    "InputError",
    "Model",
    "PluginError",
    "Result",
    "fit",
    "inspect",
    "load",
]
