"""The other end of the firmware's serial line. docs/firmware.md gives the frames."""

import struct
import zlib
from typing import Any, BinaryIO

END, ESCAPE = b"\xc0", b"\xdb"
TABLES = ["demand", "allocations", "storage", "carryover", "used", "past"]
CULPRITS = ["frame", "bundle", "state", "memory", "solver", "firmware"]
READY, REFUSED, LOADED, DECIDED, USAGE = range(5)

Table = dict[str, Any]


class Refused(Exception):
    def __init__(self, culprit: str, message: str) -> None:
        super().__init__(f"{culprit}: {message}")
        self.culprit = culprit


def varint(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def signed(value: int) -> bytes:
    return varint(value << 1 ^ value >> 31)


def reading(table: bytes, name: str, volume: float) -> bytes:
    return table + varint(len(name.encode())) + name.encode() + struct.pack("<d", volume)


class Reader:
    """Postcard's types, from the front of a reply."""

    def __init__(self, message: bytes) -> None:
        self.rest = message

    def take(self, count: int) -> bytes:
        taken, self.rest = self.rest[:count], self.rest[count:]
        return taken

    def whole(self) -> int:
        byte = self.take(1)[0]
        return byte if byte < 128 else byte - 128 + (self.whole() << 7)

    def signed(self) -> int:
        zigzag = self.whole()
        return zigzag >> 1 ^ -(zigzag & 1)

    def number(self) -> float:
        return struct.unpack("<d", self.take(8))[0]

    def text(self) -> str:
        return self.take(self.whole()).decode()

    def volumes(self) -> dict[str, float]:
        return {self.text(): self.number() for _ in range(self.whole())}

    def state(self) -> Table:
        state: Table = {"year": self.signed()}
        state |= {table: self.volumes() for table in ("storage", "carryover", "used")}
        state["past"] = {self.signed(): self.volumes() for _ in range(self.whole())}
        return state


class Line:
    """Frames, as either firmware has them."""

    def __init__(self, incoming: BinaryIO, outgoing: BinaryIO) -> None:
        self.incoming, self.outgoing = incoming, outgoing

    def ask(self, request: bytes, expected: int) -> Reader:
        self.send(request + struct.pack("<I", zlib.crc32(request)))
        return self.receive(expected)

    def send(self, frame: bytes) -> None:
        escaped = frame.replace(ESCAPE, b"\xdb\xdd").replace(END, b"\xdb\xdc")
        self.outgoing.write(END + escaped + END)
        self.outgoing.flush()

    def receive(self, expected: int) -> Reader:
        frame = b""
        while (byte := self.incoming.read(1)) != END or not frame:
            if not byte:
                raise ConnectionError("the line closed")
            frame += byte.replace(END, b"")
        frame = frame.replace(b"\xdb\xdc", END).replace(b"\xdb\xdd", ESCAPE)
        if frame[-4:] != struct.pack("<I", zlib.crc32(frame[:-4])):
            raise ConnectionError("the reply's checksum is wrong")
        reply = Reader(frame[:-4])
        kind = reply.whole()
        if kind == REFUSED:
            raise self.refusal(reply)
        if kind != expected:
            raise ConnectionError(f"reply {kind} came in place of reply {expected}")
        return reply

    def refusal(self, reply: Reader) -> Refused:
        return Refused(CULPRITS[reply.whole()], reply.text())


class Link(Line):
    """A state is a dictionary with the keys of a state file."""

    def load(self, bundle: bytes) -> Table:
        reply = self.ask(b"\0" + varint(len(bundle)) + bundle, LOADED)
        return {"memory": reply.whole(), "first_state": reply.state()}

    def plan(self, state: Table) -> Table:
        readings = [reading(b"\0", "", state["demand"])] if "demand" in state else []
        for tag, table in enumerate(TABLES[1:5], start=1):
            readings += [reading(varint(tag), *each) for each in state.get(table, {}).items()]
        for year, volumes in state.get("past", {}).items():
            readings += [reading(b"\5" + signed(int(year)), *each) for each in volumes.items()]
        request = b"\1" + signed(state["year"]) + varint(len(readings)) + b"".join(readings)
        reply = self.ask(request, DECIDED)
        return {
            "demand": reply.number(),
            "flows": reply.volumes(),
            "cuts": reply.volumes(),
            "unserved": reply.number(),
            "missed": reply.volumes(),
            "cost": reply.number(),
            "total_cost": reply.number(),
            "met": reply.whole() == 1,
            "next": reply.state(),
        }

    def usage(self) -> dict[str, int]:
        reply = self.ask(b"\2", USAGE)
        keys = ["statics", "stack_peak", "stack_size", "heap_peak", "heap_size"]
        return {key: reply.whole() for key in keys}
