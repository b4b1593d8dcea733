"""The data behind a page's figures. Each asset is a script, since a page on disk can load nothing else.

An asset is gzip, in base 64, of a length, that much JSON, and then bytes. The JSON is a list whose last
entry is the value. Anything that recurs is an earlier entry. assets.js reads it.
"""

import base64
import gzip
import hashlib
import json
from typing import Any

import numpy as np

SHORT = 40  # characters; a reference to anything shorter would save nothing
FINEST = 1e-4  # what rounding may cost, as a share of each number and of the array's range
KEPT_BITS = np.uint32(0xFFFFFF00)  # of a float32. The rest is noise that does not compress.


class Packer:
    """Collects values, and stores what they share once."""

    def __init__(self) -> None:
        self._entries: dict[str, int] = {}
        self._places: dict[bytes, int] = {}
        self._data = bytearray()
        self.size = 0

    def put(self, value: Any) -> Any:
        """A stand-in for the value, which may be made of JSON's types and bytes."""
        if isinstance(value, bytes | memoryview):
            return {"$bytes": self._store(bytes(value))}
        if isinstance(value, dict):
            if "single" in value and "shape" in value:  # a map, which we store in fewer bytes still
                wide = np.frombuffer(value["single"], "<f4").astype("<f8")
                value = {"float64": wide.tobytes(), "shape": value["shape"]}
            value = {
                key: self._floats(item) if key == "float64" else self.put(item) for key, item in value.items()
            }
        elif isinstance(value, list | tuple):
            value = [self.put(item) for item in value]
        elif isinstance(value, float) and not np.isfinite(value):
            return {"$number": json.dumps(value)}
        elif not isinstance(value, str):
            return value
        text = json.dumps(value, separators=(",", ":"))
        if len(text) < SHORT:
            return value
        self.size += len(text) * (text not in self._entries)
        return {"$": self._entries.setdefault(text, len(self._entries))}

    def finish(self, stand_in: Any) -> str:
        table = f"[{','.join([*self._entries, json.dumps(stand_in)])}]".encode()
        whole = len(table).to_bytes(4, "little") + table + self._data
        return base64.b64encode(gzip.compress(whole, 6, mtime=0)).decode()

    def _store(self, raw: bytes) -> list[int]:
        if raw not in self._places:
            self._places[raw] = len(self._data)
            self._data += raw
            self.size += len(raw)
        return [self._places[raw], len(raw)]

    def _floats(self, raw: bytes) -> dict[str, list[int]]:
        """Three bytes a number, the first of each and then the second and third, unless that would show."""
        exact = np.frombuffer(raw, "<f8")
        finite = np.isfinite(exact)
        with np.errstate(all="ignore"):
            bits = (exact.astype("<f4").view("<u4") + np.uint32(0x80)) & KEPT_BITS
            error = np.abs(bits.view("<f4") - exact)[finite]
            allowed = FINEST * np.minimum(np.abs(exact[finite]), np.ptp(exact[finite]) if finite.any() else 0)
        if len(error) < 16 or not (error <= allowed).all():
            return {"$bytes": self._store(bytes(raw))}
        return {"$floats": self._store(bits.view(np.uint8).reshape(-1, 4).T[1:].tobytes())}


class Assets(dict[str, str]):
    """Packed values by name. The name follows from the content, so pages share what they have in common."""

    def add(self, value: Any, packer: Packer | None = None) -> str:
        """`packer` is the one that made any stand-ins within the value."""
        packer = packer or Packer()
        packed = packer.finish(packer.put(value))
        name = hashlib.sha256(packed.encode()).hexdigest()[:16]
        self[name] = packed
        return name


def as_script(name: str, packed: str) -> str:
    return f'corrlabAsset("{name}", "{packed}");\n'
