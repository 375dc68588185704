"""Dicts, frames and arrays mean what the files that they stand for mean."""

import pickle
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from conftest import CASTAIC, printed

import acrefoot

RIVER = pd.Series([90.0, 20.5, 100.0, 60.0, 110.0, 75.25], index=range(2001, 2007))
NORMAL = {"distribution": "normal", "mean": 80, "sd": 30}


def town(river: Any, demand: Any = 100) -> acrefoot.Model:
    """Takes the river at 1, then up to 50 from wells at 10."""
    tables = {
        "demand": {"volume": demand},
        "allocation": [{"name": "river", "cost": 1, "volume": river}],
        "source": pd.DataFrame([{"name": "wells", "max": 50, "cost": 10, "min": np.nan}]),
    }
    return acrefoot.Model({"format": 1, "name": "Town", "start": 2030, "years": 2, **tables})


def test_a_dict_is_its_file() -> None:
    result = acrefoot.Model(tomllib.loads(CASTAIC.read_text())).risk(samples=500, demand_scale=1.05)
    assert result.to_dict() == printed("risk", CASTAIC, "--samples=500", "--demand-scale=1.05")


@pytest.mark.parametrize(
    "record",
    [
        RIVER,
        RIVER.to_dict(),
        RIVER.to_numpy(),
        RIVER.tolist(),
        RIVER.set_axis(pd.date_range("2001", periods=6, freq="YS")),
        pd.DataFrame({"year": RIVER.index, "flow": RIVER.to_numpy()}),
        np.column_stack([RIVER.index, RIVER.to_numpy()]),
    ],
)
def test_a_record_is_any_table(record: Any) -> None:
    members = town({"record": record}).risk(members=True).to_frame("members")
    assert members["river.2030"].tolist() == RIVER.tolist()
    assert acrefoot.fit(record)["fits"] == acrefoot.fit(RIVER)["fits"]


@pytest.mark.parametrize("place", [0, 2, 5])
def test_a_gap_in_a_record_is_not_passed_over(place: int) -> None:
    with pytest.raises(acrefoot.InputError):
        town({"record": RIVER.mask(RIVER.index == RIVER.index[place])})


def test_futures_are_frames_or_arrays() -> None:
    model, volumes = town(NORMAL), np.array([[100, 60], [40, 100.5]])
    frame = pd.DataFrame(volumes, columns=["river.2030", "river.2031"])
    for futures in (volumes, {"river": volumes}, frame, pd.DataFrame(volumes, columns=[2030, 2031])):
        members = model.risk(futures=futures, members=True).to_frame("members")
        assert members["unserved"].tolist() == pytest.approx([0, 10])
        assert members["total_cost"].tolist() == pytest.approx([100 + 60 + 400, 40 + 500 + 100])
    refused: list[Any] = [np.ones((2, 3)), np.ones(2), np.ones((2, 2, 2)), [[1, 2], [np.nan, np.nan]], {}]
    for wrong in refused:
        with pytest.raises(acrefoot.InputError):
            model.risk(futures=wrong)


def test_a_series_keeps_its_years() -> None:
    plan = town(100, demand=pd.Series([80, 100], index=[2029, 2031])).plan()
    assert plan.to_frame()["demand"].tolist() == [90, 100]
    with pytest.raises(acrefoot.InputError, match="2030"):
        town(100, demand=pd.Series([80, None, 100], index=[2029, 2030, 2031], dtype=object)).plan()


def test_pairs_and_states_may_be_dicts() -> None:
    model = town(NORMAL)
    plan = model.plan(trace={"river": np.array([70, 100])}, set={"wells.cost": [20, 30]})
    assert plan["total_cost"] == pytest.approx(70 + 30 * 20 + 100)
    assert model.plan(set={"river.volume": {2030: 60, 2031: 100}})["total_cost"] == pytest.approx(560)
    actions = model.plan(state={"year": 2031, "allocations": {"river": 65}})["actions"]
    assert actions == pytest.approx({"river": 65, "wells": 35})


def test_a_model_keeps_its_files_as_they_were_loaded() -> None:
    path = Path("agency.toml")
    path.write_bytes(CASTAIC.read_bytes())
    before = acrefoot.load(path)
    cost = before.plan()["total_cost"]
    path.write_text(CASTAIC.read_text() + '\n[[source]]\nname = "gift"\nmax = 1000\n')
    assert pickle.loads(pickle.dumps(before)).plan()["total_cost"] == cost
    change = before.diff(b=acrefoot.load(path), samples=100)["change"]
    assert change["average_annual_cost"]["high"] < 0


def test_a_warning_comes_once_at_the_callers_line() -> None:
    with pytest.warns(acrefoot.AcrefootWarning) as warned:
        town({"record": RIVER / 1000}).plan()
    assert [warning.filename for warning in warned] == [__file__]
