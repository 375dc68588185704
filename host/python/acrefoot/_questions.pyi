"""The keywords of each question. A test holds them to the library's list and to the command's flags."""

from collections.abc import Iterable

from typing_extensions import Unpack

from ._keywords import File, Method, Operate, Pairs, Settings, State, Table, Unscaled, Values
from ._model import Model
from ._result import Result

class Questions:
    def check(self, **settings: Unpack[Settings]) -> Result:
        """What the model holds, with every default filled in."""
    def plan(
        self,
        *,
        trace: Pairs | None = None,
        state: State | None = None,
        operate: Operate | None = None,
        shortage_price: float | None = None,
        reliability: float | None = None,
        method: Method | None = None,
        output: File | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """The least-cost plan for one future, at a reliability, or from a measured state."""
    def risk(
        self,
        *,
        operate: Operate | None = None,
        shortage_price: float | None = None,
        reliability: float | None = None,
        method: Method | None = None,
        futures: Table | None = None,
        verify: int | None = None,
        state: State | None = None,
        members: File | bool | None = None,
        yearly: File | bool | None = None,
        range: range | str | None = None,
        output: File | None = None,
        merge: File | Iterable[File] | None = None,
        samples: int | None = None,
        seed: int | None = None,
        threads: int | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """How often the water runs out over many futures, and what it costs."""
    def sweep(
        self,
        *,
        demand_scale: Values | None = None,
        operate: Operate | None = None,
        shortage_price: float | None = None,
        reliability: Values | None = None,
        method: Method | None = None,
        futures: Table | None = None,
        output: File | None = None,
        samples: int | None = None,
        seed: int | None = None,
        threads: int | None = None,
        **settings: Unpack[Unscaled],
    ) -> Result:
        """Cost and risk against demand, a price or a limit."""
    def compare(
        self,
        *,
        reliability: Values | None = None,
        shortage_price: float | None = None,
        futures: Table | None = None,
        output: File | None = None,
        samples: int | None = None,
        seed: int | None = None,
        threads: int | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """Ways of planning, on the same futures."""
    def advise(
        self,
        *,
        max_risk: float,
        shortage_price: float | None = None,
        state: State | None = None,
        samples: int | None = None,
        seed: int | None = None,
        threads: int | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """The cheapest operating rule within a risk, and this year's actions."""
    def policy(
        self,
        *,
        shortage_price: float | None = None,
        max_risk: float | None = None,
        state: State | None = None,
        samples: int | None = None,
        seed: int | None = None,
        threads: int | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """The optimal policy: this year's actions, their risk, and a bound on what any rule can cost."""
    def drought(
        self,
        *,
        years: int | None = None,
        operate: Operate | None = None,
        shortage_price: float | None = None,
        reliability: float | None = None,
        method: Method | None = None,
        output: File | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """The driest years of the record, run from today's storage."""
    def explain(
        self,
        *,
        trace: Pairs | None = None,
        reliability: float | None = None,
        method: Method | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """Why the plan is what it is."""
    def diff(
        self,
        *,
        b: File | Model | None = None,
        set_b: Pairs | None = None,
        operate: Operate | None = None,
        shortage_price: float | None = None,
        reliability: float | None = None,
        method: Method | None = None,
        futures: Table | None = None,
        samples: int | None = None,
        seed: int | None = None,
        threads: int | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """This portfolio against another, on the same futures."""
    def report(
        self,
        *,
        output: File | None = None,
        max_risk: float | None = None,
        operate: Operate | None = None,
        shortage_price: float | None = None,
        reliability: float | None = None,
        method: Method | None = None,
        samples: int | None = None,
        seed: int | None = None,
        threads: int | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """Writes the report for the board."""
    def export(
        self,
        *,
        mps: File,
        trace: Pairs | None = None,
        reliability: float | None = None,
        method: Method | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """The plan's linear program, for another solver."""
    def pack(
        self,
        *,
        output: File,
        operate: Operate | None = None,
        shortage_price: float | None = None,
        reliability: float | None = None,
        method: Method | None = None,
        max_bytes: int | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """A bundle for a device."""
    def uwmp(
        self,
        *,
        operate: Operate | None = None,
        shortage_price: float | None = None,
        reliability: float | None = None,
        method: Method | None = None,
        output: File | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """The supply and use tables of an Urban Water Management Plan."""
    def assess(
        self, *, state: State | None = None, output: File | None = None, **settings: Unpack[Settings]
    ) -> Result:
        """The annual assessment of supply and demand, for a dry year."""
    def invest(
        self,
        *,
        operate: Operate | None = None,
        shortage_price: float | None = None,
        max_risk: float | None = None,
        max_schedules: int | None = None,
        futures: Table | None = None,
        output: File | None = None,
        samples: int | None = None,
        seed: int | None = None,
        threads: int | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """Which projects to build, and when."""
