"""The policy firmware under QEMU and the C example, beside the desktop and against their budgets."""

import argparse
import json
import random
import sys
from dataclasses import dataclass
from pathlib import Path

from desktop import CASTAIC, DROUGHT, ROOT, Desktop, Json, print_columns, run
from firmware import emulate, expect_refusal, flash_bytes
from link import REFUSED
from policy_link import CARRIED, KINDS, Entry, PolicyLink

FLASH = 64 * 1024
# The share of the priced total that packing may lose at most.
LOSS = 1e-3
# As a share of the year's demand.
TOLERANCE = 1e-6
RANDOM_STATES = 20
# The M0+'s instructions are among the M4's, so one board runs both images.
CORES = {"Cortex-M4": "thumbv7em-none-eabihf", "Cortex-M0+": "thumbv6m-none-eabi"}
# With `-icount shift=0` an instruction takes 1 ns, and the board's clock ticks every 40.
INSTRUCTIONS_A_TICK = 40
TABLES = {"allocation": "allocations", "storage": "storage", "carryover": "carryover", "used": "used"}


@dataclass
class Case:
    model: Path
    bundle_budget: int
    ram_budget: int
    # What each year brings.
    drought: list[list[Entry]]
    # The most of each entry in a random state.
    ranges: list[Entry]


def entries(kind: str, volumes: dict[str, float]) -> list[Entry]:
    return [Entry(kind, name, volume) for name, volume in volumes.items()]


def regional_year(demand: float, wetness: float) -> list[Entry]:
    offers = {"state": 120e3 * wetness, "river": 70e3 * wetness, "creek": 25e3 * wetness}
    return [Entry("demand", "", demand), *entries("allocation", offers)]


CASES = {
    "Castaic": Case(
        CASTAIC,
        16 * 1024,
        16 * 1024,
        [[Entry("allocation", "swp", volume)] for volume in DROUGHT],
        [Entry("allocation", "swp", 30e3)],
    ),
    "Regional": Case(
        ROOT / "fixtures/models/regional-30y.toml",
        256 * 1024,
        32 * 1024,
        [regional_year(283e3 + 1800 * year, 0.3 if 8 <= year < 16 else 1.1) for year in range(30)],
        regional_year(340e3, 2.0),
    ),
}


def random_states(case: Case, model: Json) -> list[tuple[int, list[Entry]]]:
    def least(series: float | list[float]) -> float:
        return min(series) if isinstance(series, list) else series

    ranges = case.ranges + [Entry("storage", it["name"], least(it["capacity"])) for it in model["banks"]]
    for each in model["allocations"]:
        if each["carryover"]:
            ranges.append(Entry("carryover", each["name"], least(each["carryover"]["capacity"])))
    ranges += [Entry("used", it["name"], it["total_max"]) for it in model["sources"] if it["total_max"]]
    draw = random.Random(16)

    def drawn(entry: Entry) -> Entry:
        return entry._replace(value=entry.value * draw.uniform(0.8 * (entry.kind == "demand"), 1))

    years = range(model["start"], model["start"] + model["years"])
    return [(draw.choice(years), [drawn(most) for most in ranges]) for _ in range(RANDOM_STATES)]


def on_desktop(desktop: Desktop, bundle: Path, year: int, state: list[Entry]) -> Json:
    file: Json = {"year": year}
    for entry in state:
        if entry.kind == "demand":
            file["demand"] = entry.value
        else:
            file.setdefault(TABLES[entry.kind], {})[entry.name] = entry.value
    path = desktop.folder / "state.json"
    path.write_text(json.dumps(file))
    return desktop.ask("plan", bundle, "--state", path)


def gap(decided: list[Entry], plan: Json) -> float:
    """The largest between the two decisions, over the year's demand."""
    year, own = plan["years"][0], {(it.kind, it.name): it.value for it in decided}
    expected = entries("flow", plan["actions"]) + [Entry("unserved", "", year["unserved"])]
    for kind in ("storage", "carryover", "used"):
        expected += entries(kind, plan["next_state"][kind])
    return max(abs(own[it.kind, it.name] - it.value) for it in expected) / year["demand"]


def check_case(desktop: Desktop, name: str, faults: list[str]) -> list[list[str]]:
    case, bundle, rows = CASES[name], desktop.folder / f"{name.lower()}-policy.afb", []
    packed = desktop.ask("pack", case.model, "--operate", "optimal", "-o", bundle)
    model = desktop.ask("inspect", bundle)["model"]
    questions: list[tuple[int, list[Entry], Json]] = []
    carried: list[Entry] = []
    for year, brings in enumerate(case.drought, start=model["start"]):
        plan = on_desktop(desktop, bundle, year, carried + brings)
        questions.append((year, carried + brings, plan))
        carried = [it for kind in CARRIED[:3] for it in entries(kind, plan["next_state"][kind])]
    for year, state in random_states(case, model):
        questions.append((year, state, on_desktop(desktop, bundle, year, state)))

    for core, target in CORES.items():
        elf = image(desktop, target)
        with emulate(desktop.folder, PolicyLink, elf, *flashed(bundle)) as link:
            decisions = [link.decide(year, state) for year, state, _ in questions]
            usage = link.usage()
        largest = max(gap(own["entries"], it[2]) for own, it in zip(decisions, questions))
        ram = usage["statics"] + usage["stack_peak"] + usage["work_peak"]
        limits = {
            "flash": (flash_bytes(elf), FLASH),
            "RAM": (ram, case.ram_budget),
            "stack": (usage["stack_peak"], usage["stack_size"] - 1),
            "work": (usage["work_peak"], packed["memory"]),
            "bundle": (packed["bytes"], case.bundle_budget),
            "loss of priced total": (packed["loss"]["mean"], LOSS),
            "gap to the desktop": (largest, TOLERANCE),
        }
        # Written so that a figure that is not a number fails too.
        over = [what for what, (used, most) in limits.items() if not used <= most]
        faults += [f"{core}, {name}: its {what} is over its limit: {limits[what]}" for what in over]
        costs = sorted(INSTRUCTIONS_A_TICK * decision["ticks"] for decision in decisions)
        sizes = [limits[what][0] for what in ("flash", "RAM", "stack", "bundle")]
        sizes += [max(it["iterations"] for it in decisions), costs[len(costs) // 2], costs[-1]]
        shares = [f"{packed['loss']['mean']:.3%}", f"{largest:.0e}"]
        rows.append([core, name, *(f"{size:,}" for size in sizes), *shares])
    if name == "Castaic":
        refusals(desktop, bundle)
        if not c_example(desktop, bundle, [it[2] for it in questions]) <= TOLERANCE:
            faults.append("the C example's decisions are not the desktop's")
    return rows


def image(desktop: Desktop, target: str) -> Path:
    return desktop.folder / "policy" / target / "release/acrefoot-policy-firmware"


def flashed(bundle: Path) -> list[str]:
    file = str(bundle).replace(",", ",,")
    return ["-icount", "shift=0", "-device", f"loader,file={file},addr=0x10000,force-raw=on"]


def refusals(desktop: Desktop, bundle: Path) -> None:
    elf, state = image(desktop, CORES["Cortex-M0+"]), CASES["Castaic"].drought[0]
    with emulate(desktop.folder, PolicyLink, elf, *flashed(bundle)) as link:
        year = link.describe()["first_year"]
        before = link.decide(year, state)["entries"]
        expect_refusal("state", lambda: link.decide(year, []))
        expect_refusal("state", lambda: link.decide(year - 1, state))
        expect_refusal("solver", lambda: link.decide(year, state, iterations=1))
        expect_refusal("frame", lambda: link.decide(year, 100 * state))
        expect_refusal("frame", lambda: link.ask(b"\1\0\0\x7f", REFUSED))
        if link.decide(year, state)["entries"] != before:
            raise SystemExit("error: a refusal changed the policy firmware's next answer")
    damaged = desktop.folder / "damaged.afb"
    damaged.write_bytes(bundle.read_bytes().replace(b"saugus", b"saugUs"))
    for flash in ([], flashed(damaged)):
        with emulate(desktop.folder, PolicyLink, elf, *flash) as link:
            expect_refusal("bundle", lambda: link.decide(year, state))


def c_example(desktop: Desktop, bundle: Path, plans: list[Json]) -> float:
    printed = run(desktop.folder / "c/decide", bundle, *(f"swp={volume}" for volume in DROUGHT))
    years: dict[str, list[Entry]] = {}
    for year, kind, name, value in (line.split("\t") for line in printed.splitlines()):
        years.setdefault(year, []).append(Entry(KINDS[int(kind)], name, float(value)))
    return max(gap(*pair) for pair in zip(years.values(), plans[: len(DROUGHT)], strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--desktop", type=Path, required=True, help="the acrefoot binary")
    parser.add_argument("--folder", type=Path, required=True, help="where the targets were built")
    parser.add_argument("cases", nargs="+", choices=CASES)
    arguments = parser.parse_args()
    desktop = Desktop(arguments.desktop.resolve(), arguments.folder.resolve())
    faults: list[str] = []
    rows = [row for name in arguments.cases for row in check_case(desktop, name, faults)]
    headings = "Core|Case|Flash|Peak RAM|Stack|Bundle|Most iterations|Median instructions|Most|Loss|Gap"
    print(f"\nPolicies, through a drought and {RANDOM_STATES} random states. Sizes are in bytes.\n")
    print_columns([headings.split("|"), *rows])
    if faults:
        sys.exit("\n".join(f"error: {fault}" for fault in faults))
    print("Every decision matches the desktop's, the C example's too, and every budget is kept.")


if __name__ == "__main__":
    main()
