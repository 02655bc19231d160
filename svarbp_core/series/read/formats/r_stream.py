"""The tree of objects in R's serialization (R Internals, section 1.8). Nothing is evaluated.

A workspace holds whatever the user had open: functions, byte code, environments, fitted models.
The stream has no lengths by which to skip these, so every type is read, and only vectors, lists
and their attributes are kept.
"""

import codecs
import re
import struct
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

_NA = -(2**31)
_SYMBOL, _PAIRS, _ENVIRONMENT, _CALL, _CHARACTERS, _TEXTS = 1, 2, 4, 6, 9, 16
_BYTE_CODE, _POINTER, _WEAK, _RAW, _S4, _ALTREP, _NIL, _REFERENCE = (
    21,
    22,
    23,
    24,
    25,
    238,
    254,
    255,
)
_LINKED = {_PAIRS: "pairs", 3: "function", 5: "other", _CALL: "call", 17: "other"}
_NUMBERS = {10: "logical", 13: "integer", 14: "real"}
_COMPLEX, _LIST, _EXPRESSIONS, _BUILT_IN = 15, 19, 20, (7, 8)
_WITHOUT_CONTENT = (241, 242, 250, 251, 252, 253, _NIL)  # such as the global environment
_BY_NAME = (247, 248, 249)  # persistent objects, packages and namespaces
_SHARED_CODE, _NEW_SHARED_CODE, _CODE_WITH_ATTRIBUTES = 243, 244, (239, 240)
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10
_DEEPEST = 100_000


@dataclass
class Item:
    """An object of R. By its kind, the value is an array of floats (logical, integer, real), a
    list of str (text), of items (list) or of names with items (pairs), or a str (symbol)."""

    kind: str
    value: Any = ()
    attributes: dict[str, "Item"] = field(default_factory=dict)


# A step yields the steps whose results it needs, so that deep nesting uses no Python stack.
Step: TypeAlias = Generator["Step", Any, Any]


def parse(content: bytes, count: Callable[[int], None]) -> Item:
    """`count` is told the length of each sequence that is stored by its ends alone, as 1:n is."""
    content = re.sub(rb"\ARD[XAB][23]\r?\n", b"", content, count=1)
    stream = _Words(content) if content.startswith(b"A") else _Bytes(content)
    version, _, _ = stream.whole(), stream.whole(), stream.whole()
    if version == 3:
        stream.string(stream.whole())  # the writer's encoding
    steps, result = [_Reader(stream, count).item()], None
    while steps:
        try:
            steps.append(steps[-1].send(result))
            result = None
        except StopIteration as done:
            result = done.value
            steps.pop()
        if len(steps) > _DEEPEST:
            raise ValueError("its objects are nested without end")
    assert isinstance(result, Item)
    return result


class _Bytes:
    def __init__(self, content: bytes) -> None:
        self._content, self._position = content, 2
        self._order = ">" if content.startswith(b"X") else "<"
        self._whole = struct.Struct(f"{self._order}i")

    def string(self, size: int) -> bytes:
        start, self._position = self._position, self._position + size
        if not start <= self._position <= len(self._content):
            raise ValueError("it ends in the middle of an object")
        return self._content[start : self._position]

    raw = string

    def whole(self) -> int:
        return self._whole.unpack(self.string(4))[0]

    def wholes(self, count: int) -> np.ndarray:
        return np.frombuffer(self.string(4 * count), f"{self._order}i4")

    def reals(self, count: int) -> np.ndarray:
        return np.frombuffer(self.string(8 * count), f"{self._order}f8").astype(float)


class _Words:
    """What `ascii = TRUE` writes: a line for each value."""

    def __init__(self, content: bytes) -> None:
        self._lines = iter(content.splitlines()[1:])

    def _word(self) -> bytes:
        if (word := next(self._lines, None)) is None:
            raise ValueError("it ends in the middle of an object")
        return word

    def string(self, size: int) -> bytes:
        escaped = self._word().replace(b"\\\\", b"\\134").replace(b"\\?", b"?")
        return codecs.decode(escaped, "unicode_escape").encode("latin-1")

    def raw(self, size: int) -> bytes:
        return bytes(int(self._word(), 16) for _ in range(size))

    def whole(self) -> int:
        return _NA if (word := self._word()) == b"NA" else int(word)

    def wholes(self, count: int) -> np.ndarray:
        return np.array([self.whole() for _ in range(count)], dtype=int)

    def reals(self, count: int) -> np.ndarray:
        words = (self._word().decode().replace("NA", "nan") for _ in range(count))
        return np.array([float.fromhex(word) if "x" in word else float(word) for word in words])


class _Reader:
    def __init__(self, stream: _Bytes | _Words, count: Callable[[int], None]) -> None:
        self._stream, self._count = stream, count
        self._known: list[Item] = []  # what later objects may refer to

    def item(self, flags: int | None = None) -> Step:
        stream = self._stream
        flags = stream.whole() if flags is None else flags
        code = flags & 0xFF
        if code in _WITHOUT_CONTENT:
            return Item("other")
        if code == _REFERENCE:
            return self._known[((flags >> 8) or stream.whole()) - 1]
        if code == _SYMBOL:
            return self._remembered(Item("symbol", self._text()))
        if code in _BY_NAME:
            stream.whole()
            return self._remembered(Item("other", [self._text() for _ in range(stream.whole())]))
        if code == _ENVIRONMENT:
            stream.whole()
            found = self._remembered(Item("other"))
            yield self._items(4)  # its parent, its members in two forms, and its attributes
            return found
        if code in _LINKED:
            return (yield self._linked(flags))
        if code == _ALTREP:
            return self._expanded(*(yield self._items(3)))
        found = yield from self._content(code)
        if flags & _HAS_ATTRIBUTES:
            found.attributes = _by_name((yield self.item()))
        return found

    def _content(self, code: int) -> Step:
        stream = self._stream
        if code in _NUMBERS:
            if _NUMBERS[code] == "real":
                return Item("real", stream.reals(self._length()))
            whole = stream.wholes(self._length())
            return Item(_NUMBERS[code], np.where(whole == _NA, np.nan, whole))
        if code == _TEXTS:
            return Item("text", [self._text() for _ in range(self._length())])
        if code in (_LIST, _EXPRESSIONS):
            members = yield self._items(self._length())
            return Item("list", members) if code == _LIST else Item("other")
        if code == _S4:
            return Item("S4")
        found = Item("other")
        if code == _COMPLEX:
            stream.reals(2 * self._length())
        elif code == _RAW:
            stream.raw(self._length())
        elif code in (*_BUILT_IN, _CHARACTERS):
            if (size := stream.whole()) >= 0:
                stream.string(size)
        elif code in (_POINTER, _WEAK):
            self._remembered(found)
            yield self._items(2 if code == _POINTER else 0)
        elif code == _BYTE_CODE:
            stream.whole()
            yield self._byte_code()
        else:
            raise ValueError(f"it has an object of the unknown type {code}")
        return found

    def _items(self, count: int) -> Step:
        items = []
        for _ in range(count):
            items.append((yield self.item()))
        return items

    def _linked(self, flags: int) -> Step:
        """A chain of cells, each with a name and a member. Its last cell may end in any object."""
        found = Item(_LINKED[flags & 0xFF], [])
        while flags & 0xFF in _LINKED:
            if flags & _HAS_ATTRIBUTES:
                yield self.item()
            tag = (yield self.item()) if flags & _HAS_TAG else Item("other")
            found.value.append((tag.value if tag.kind == "symbol" else "", (yield self.item())))
            flags = self._stream.whole()
        if flags != _NIL:
            found.value.append(("", (yield self.item(flags))))
        return found

    def _byte_code(self) -> Step:
        yield self.item()
        for _ in range(self._stream.whole()):
            code = self._stream.whole()
            yield self._byte_code() if code == _BYTE_CODE else self._constant(code)

    def _constant(self, code: int) -> Step:
        """Within byte code, calls have a notation of their own."""
        stream = self._stream
        while code in (_NEW_SHARED_CODE, _CALL, _PAIRS, *_CODE_WITH_ATTRIBUTES):
            if code == _NEW_SHARED_CODE:
                _, code = stream.whole(), stream.whole()
            yield self._items(2 if code in _CODE_WITH_ATTRIBUTES else 1)
            yield self._constant(stream.whole())
            code = stream.whole()
        if code == _SHARED_CODE:
            stream.whole()
        else:
            yield self.item()

    def _expanded(self, about: Item, state: Item, attributes: Item) -> Item:
        """A vector that R keeps in a short form."""
        form = about.value[0][1].value
        if form in ("compact_intseq", "compact_realseq"):
            length, start, step = state.value
            self._count(length)
            kind = "integer" if form == "compact_intseq" else "real"
            found = Item(kind, start + step * np.arange(length))
        elif form == "deferred_string":  # as.character() of numbers
            numbers = state.value[0][1].value
            self._count(len(numbers))
            found = Item("text", ["" if n != n else f"{n:.15g}" for n in numbers.tolist()])
        elif form.startswith("wrap_"):
            inner = state.value[0][1] if state.kind == "pairs" else state.value[0]
            found = Item(inner.kind, inner.value)
        else:
            found = Item("unknown", form)
        found.attributes = _by_name(attributes)
        return found

    def _remembered(self, item: Item) -> Item:
        self._known.append(item)
        return item

    def _length(self) -> int:
        if (length := self._stream.whole()) < 0:
            raise ValueError("a vector declares more than two billion values")
        return length

    def _text(self) -> str:
        """Text that is not UTF-8 comes from R on Windows, or is marked as Latin-1."""
        if self._stream.whole() & 0xFF != _CHARACTERS:
            raise ValueError("a text is not where one is declared")
        text = self._stream.string(size) if (size := self._stream.whole()) >= 0 else b""
        try:
            return text.decode()
        except UnicodeError:
            return text.decode("cp1252", "replace")


def _by_name(pairs: Item) -> dict[str, Item]:
    return dict(pairs.value) if pairs.kind == "pairs" else {}
