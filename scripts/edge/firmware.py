"""The firmware under QEMU: through a drought by each method, and fed what it must refuse."""

import struct
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from desktop import DROUGHT, METHODS, ROOT, TIMEOUT, Desktop, Row, rule

sys.path.append(str(ROOT / "examples/firmware"))
from link import READY, REFUSED, Line, Link, Refused

FLASH = 256 * 1024
RAM = 96 * 1024
BUNDLE = 2048
ELF = "firmware/thumbv7em-none-eabihf/release/acrefoot-firmware"
SURCHARGE = ["--plugin", str(ROOT / "fixtures/plugins/v1/energy_surcharge.wasm")]
# Skewed years that follow one another are sampled, which is the solver's deepest use of the stack.
SAMPLED = ["distribution=gamma", "mean=12000", "sd=7000", "autocorrelation=0.4"]

End = TypeVar("End", bound=Line)


def flash_bytes(elf: Path) -> int:
    """To the end of the last segment that is loaded, in a flash that starts at 0."""
    image = elf.read_bytes()
    (table,) = struct.unpack_from("<I", image, 28)
    entry_size, count = struct.unpack_from("<HH", image, 42)
    segments = (struct.unpack_from("<5I", image, table + n * entry_size) for n in range(count))
    return max(address + size for kind, _, _, address, size in segments if kind == 1 and size)


@contextmanager
def emulate(folder: Path, end: type[End], elf: Path, *flags: str) -> Iterator[End]:
    """A board fresh from reset, with its UART on QEMU's standard streams."""
    qemu = [folder / "tools/bin/qemu-system-arm", "-machine", "mps2-an386", "-nic", "none"]
    qemu += ["-display", "none", "-monitor", "none", "-serial", "stdio", "-kernel", elf, *flags]
    # QEMU warns that the board's Ethernet has no peer, which is as intended.
    with (
        (folder / "qemu.log").open("w") as log,
        subprocess.Popen(qemu, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log) as process,
    ):
        watchdog = threading.Timer(TIMEOUT, process.kill)
        watchdog.start()
        try:
            link = end(process.stdout, process.stdin)
            link.receive(READY)
            yield link
        finally:
            watchdog.cancel()
            process.kill()


def through_drought(desktop: Desktop, case: str, flags: list[str]) -> Row:
    bundle = desktop.pack(flags).read_bytes()
    years = []
    with emulate(desktop.folder, Link, desktop.folder / ELF) as link:
        loaded = link.load(bundle)
        state = loaded["first_state"]
        for swp in DROUGHT:
            years.append(link.plan(state | {"allocations": {"swp": swp}}))
            state = years[-1]["next"]
        usage = link.usage()

    heap, stack, statics = usage["heap_peak"], usage["stack_peak"], usage["statics"]
    note = (
        f"bundle {len(bundle):,}; heap {heap:,} (bound {loaded['memory']:,}, room "
        f"{usage['heap_size']:,}), stack {stack:,} (room {usage['stack_size']:,}), "
        f"statics {statics:,}"
    )
    if len(bundle) > BUNDLE or heap > loaded["memory"] or stack >= usage["stack_size"]:
        raise SystemExit(f"error: firmware, {case}: a budget is passed: {note}")
    size = (flash_bytes(desktop.folder / ELF), FLASH)
    memory = (heap + stack + statics, RAM)
    return Row("Cortex-M4 (QEMU)", case, years, desktop.drought(flags), size, memory, [note])


def expect_refusal(culprit: str, attempt: Callable[[], object]) -> None:
    try:
        attempt()
    except Refused as refusal:
        if refusal.culprit == culprit:
            return
        raise
    raise SystemExit(f"error: the firmware did not refuse a bad {culprit}")


def refusals(desktop: Desktop) -> None:
    """Each is an answer, and none disturbs the bundle that is loaded."""
    bundle = desktop.pack(rule("annual")).read_bytes()
    regional = ROOT / "fixtures/models/regional-30y.toml"
    too_large = desktop.pack(rule("annual"), regional).read_bytes()
    state = {"year": 2009, "allocations": {"swp": 0.0}}
    with emulate(desktop.folder, Link, desktop.folder / ELF) as link:
        expect_refusal("bundle", lambda: link.plan(state))
        link.load(bundle)
        before = link.plan(state)
        expect_refusal("bundle", lambda: link.load(bundle[:-1]))
        expect_refusal("bundle", lambda: link.load(bundle.replace(b"saugus", b"saugUs")))
        expect_refusal("memory", lambda: link.load(too_large))
        expect_refusal("frame", lambda: link.load(bytes(5000)))
        expect_refusal("frame", lambda: link.ask(b"\x09", REFUSED))
        link.send(b"\2noise")
        expect_refusal("frame", lambda: link.receive(REFUSED))
        expect_refusal("state", lambda: link.plan({"year": 2009}))
        expect_refusal("state", lambda: link.plan(state | {"storage": {"southern": 1e9}}))
        if link.plan(state) != before:
            raise SystemExit("error: a refusal changed the firmware's next answer")


def check(desktop: Desktop) -> Iterator[Row]:
    refusals(desktop)
    for method in METHODS:
        yield through_drought(desktop, method, rule(method))
    yield through_drought(desktop, "pooled, plugin baked", rule("pooled") + SURCHARGE)
    changes = [word for change in SAMPLED for word in ("--set", f"swp.volume.{change}")]
    yield through_drought(desktop, "pooled, sampled", rule("pooled") + changes)
