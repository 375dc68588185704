"""A cost plugin: a pumping fee that grows with each dry year in a row."""

from componentize_py_types import Err
from wit_world import exports
from wit_world.imports import conditions, host, types


class Cost(exports.Cost):
    def describe(self) -> types.About:
        return types.About(
            name="drought-fee",
            summary="A pumping fee that grows with each dry year in a row",
            parameters=[
                types.Parameter("flow", "The flow that pays", types.ParameterKind.TEXT, None),
                types.Parameter(
                    "fee",
                    "The fee for each dry year in a row",
                    types.ParameterKind.SERIES,
                    types.Value_Number(25.0),
                ),
            ],
        )

    def prices(self, year: int) -> list[types.Price]:
        flow, fee = host.parameter("flow").value, host.parameter("fee").value
        if fee < 0:
            raise Err("`fee` must be 0 or more")
        return [types.Price(flow, types.Change_Add(fee * conditions.dry_run()))]
