"""The other end of the policy firmware's serial line. docs/policy-runtime.md gives the frames."""

import struct
from typing import NamedTuple

from link import CULPRITS, USAGE, Line, Reader, Refused, Table, signed, varint

KINDS = """demand allocation inflow zone_demand part storage carryover used past need flow cut
    unserved missed cost later_cost water_value step_flow step_storage""".split()
CARRIED = KINDS[5:9]
DESCRIBED, DECIDED = 2, 3


class Entry(NamedTuple):
    kind: str
    name: str
    value: float
    when: int = 0

    def packed(self) -> bytes:
        label = varint(KINDS.index(self.kind)) + signed(self.when)
        name = self.name.encode()
        return label + varint(len(name)) + name + struct.pack("<d", self.value)


def read_entry(reply: Reader) -> Entry:
    kind, when = KINDS[reply.whole()], reply.signed()
    return Entry(kind, reply.text(), reply.number(), when)


class PolicyLink(Line):
    def describe(self) -> Table:
        reply = self.ask(b"\0", DESCRIBED)
        summary = {"name": reply.text(), "first_year": reply.signed(), "last_year": reply.signed()}
        return summary | {"memory": reply.whole()}

    def decide(self, year: int, state: list[Entry], iterations: int = 10_000) -> Table:
        entries = b"".join(entry.packed() for entry in state)
        reply = self.ask(b"\1" + signed(year) + varint(iterations) + entries, DECIDED)
        decision = {"met": reply.whole() == 1, "iterations": reply.whole(), "ticks": reply.whole()}
        return decision | {"entries": [read_entry(reply) for _ in range(reply.whole())]}

    def usage(self) -> dict[str, int]:
        reply = self.ask(b"\2", USAGE)
        keys = ["statics", "stack_peak", "stack_size", "work_peak", "work_size"]
        return {key: reply.whole() for key in keys}

    def refusal(self, reply: Reader) -> Refused:
        culprit, message = CULPRITS[reply.whole()], reply.text()
        if reply.whole():
            entry = read_entry(reply)
            message = f"{entry.kind} {entry.name!r} {message}"
        return Refused(culprit, message)
