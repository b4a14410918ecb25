"""Makes gdb's `print d` list the entries of an ordinary, a packed or a typed dict.

Load it with `source dict_rs_gdb.py`. It only reads memory, so it works on a core file too. The program
needs debugging information, and the library does not. The layouts here are private to this release:
they follow src/dict/chained/entry.rs, src/dict/grouped/ and src/dict/typed/.
"""

import re
from collections.abc import Iterator
from typing import Any

import gdb.types  # type: ignore[import-not-found, import-untyped, unused-ignore]

UNIT = 8
SLAB, LOOSE, CHUNK = 1, 2, 3
SLAB_HEADER, CHUNK_HEADER = 32, 8
SECRET = 16
PREFIXED, PREFIX = 2, 16
LONG = 255
INTEGER_KEYS, BYTES_KEYS = 1, 3


def word() -> int:
    return int(gdb.lookup_type("long").sizeof)


def read(address: int, size: int = 0) -> int:
    """The unsigned number of `size` bytes at an address, or else the pointer there."""
    names = {0: "long", 1: "char", 4: "int", 8: "long long"}
    return int(pointer_to(f"unsigned {names[size]}", address).dereference())


def pointer_to(name: str, address: int) -> Any:
    return gdb.Value(address).cast(gdb.parse_and_eval(f"({name} *)0").type)


def is_generation(name: str) -> bool:
    """Whether the program has the symbol that marks this generation's library."""
    try:
        return bool(gdb.parse_and_eval(f"&dict_h_is_{name}_so_link_libdict_rs_{name}"))
    except gdb.error:
        return False


def round_up(number: int, multiple: int) -> int:
    return number + -number % multiple


def set_bits(bits: int) -> list[int]:
    return [bit for bit in range(64) if bits >> bit & 1]


def grouped_entries(directory: int) -> Iterator[int]:
    """The address of each entry of a packed or a typed dict."""
    addresses, counts = read(directory), directory + 2 * word()
    length, capacity = read(counts, 4), read(counts + 4, 4)
    shape = counts + 16 + 4 * (word() + 1)
    alignment, granule = 1 << read(shape, 1), read(shape + 2, 1) * UNIT
    lead = PREFIX if read(shape + 1, 1) & PREFIXED else 0
    for number in range(length):
        kind = read(addresses + capacity * word() + number, 1)
        block = read(addresses + number * word())
        if kind == LOOSE:
            yield round_up(block + lead, alignment)
        elif kind == CHUNK:
            first = round_up(block + CHUNK_HEADER + lead, alignment)
            yield from (first + bit * granule for bit in set_bits(read(block, 4)))
        elif kind == SLAB:
            for index in range(read(block + SLAB_HEADER - 2, 1)):
                bits = set_bits(read(block + SLAB_HEADER + 8 * index, 8))
                yield from (block + (64 * index + bit) * UNIT for bit in bits)


def with_whole_key(value: Any, key: int, length: int) -> str | None:
    """The text of a value, if it has an array at the address `key` that is declared too short for the key."""
    kind = value.type.strip_typedefs()
    if value.address is None or not 0 <= key - int(value.address) < kind.sizeof:
        return None
    if kind.code == gdb.TYPE_CODE_ARRAY and kind.sizeof < length:
        return str(gdb.Value(key).cast(kind.target().array(length - 1).pointer()).dereference())
    if kind.code != gdb.TYPE_CODE_STRUCT:
        return None
    texts = {field: with_whole_key(value[field], key, length) for field in kind.fields()}
    members = (f"{field.name} = {text or value[field]}" for field, text in texts.items())
    return "{" + ", ".join(members) + "}" if any(texts.values()) else None


class TypedDict:
    def __init__(self, address: int, entry_type: Any) -> None:
        self.address, self.entry_type = address, entry_type

    def to_string(self) -> str:
        return f"typed dict at {self.address:#x}"

    def display_hint(self) -> str:
        return "array"

    def children(self) -> Iterator[tuple[str, Any]]:
        settings = self.address + 2 * word() + 24 + SECRET
        key_offset, key_size = read(settings + word() + 4, 4), read(settings + word() + 8, 4)
        for index, entry in enumerate(grouped_entries(settings + word() + 16)):
            value = gdb.Value(entry).cast(self.entry_type.pointer()).dereference()
            length = 0 if key_size else read(entry - 1, 1)
            length = read(entry - 9, 8) if length == LONG else length
            yield f"[{index}]", with_whole_key(value, entry + key_offset, length) or value


class Dict:
    """An ordinary or a packed dict."""

    def __init__(self, pointer: Any) -> None:
        self.address, self.fields = int(pointer), pointer.dereference()
        if gdb.types.has_field(self.fields.type, "ht"):
            halves = [self.fields["ht"][side] for side in (0, 1)]
            self.tables = [(int(half["table"]), int(half["size"])) for half in halves]
        else:
            exponents = [int(self.fields["ht_size_exp"][side]) for side in (0, 1)]
            sizes = [0 if exponent < 0 else 1 << exponent for exponent in exponents]
            self.tables = [(int(self.fields["ht_table"][side]), sizes[side]) for side in (0, 1)]
        self.is_packed = self.tables[1][0] & 1
        self.has_link_first = any(map(is_generation, ("8_4", "8_6", "8_8")))
        self.has_even_keys = self.has_link_first or any(map(is_generation, ("8_0", "8_2")))

    def to_string(self) -> str:
        return f"{'packed' if self.is_packed else 'ordinary'} dict at {self.address:#x}"

    def display_hint(self) -> str:
        return "map"

    def children(self) -> Iterator[tuple[str, Any]]:
        for index, (key, value) in enumerate(self.packed() if self.is_packed else self.chained()):
            yield f"key {index}", key
            yield f"value {index}", pointer_to("void", value)

    def full_entry(self, entry: int) -> tuple[int, int, int]:
        """The key, the value and the link of a full entry."""
        if self.has_link_first:
            return read(entry + word()), read(entry + 2 * word()), read(entry)
        value = entry + round_up(word(), gdb.lookup_type("double").alignof)
        return read(entry), read(value), read(value + 8)

    def packed(self) -> Iterator[tuple[Any, int]]:
        secret = self.address + self.fields.type.sizeof
        kind = read(secret, 1) >> 4 & 3
        for entry in grouped_entries(secret + SECRET + word()):
            key, value, _ = self.full_entry(entry)
            if kind == BYTES_KEYS:
                yield pointer_to("char", read(key)).lazy_string(length=read(key + word())), value
            else:
                yield key if kind == INTEGER_KEYS else pointer_to("char", key).lazy_string(), value

    def chained(self) -> Iterator[tuple[Any, int]]:
        has_text = re.search("<dictType(HeapString|Sds)", str(self.fields["type"]))
        is_set = gdb.types.has_field(self.fields["type"].dereference().type, "no_value")
        is_set = is_set and bool(self.fields["type"]["no_value"])
        for buckets, size in self.tables:
            for index in range(size):
                entry = read(buckets + index * word())
                while entry:
                    key, value, entry = self.chained_entry(entry, is_set)
                    yield (
                        pointer_to("char", key).lazy_string()
                        if has_text
                        else pointer_to("void", key),
                        value,
                    )

    def chained_entry(self, entry: int, is_set: bool) -> tuple[int, int, int]:
        """The key, the value and the link of an entry in any form. The low bits of its address tell which."""
        tag, block = entry & 7, entry & ~7
        if not is_set:
            if tag != 4:
                return self.full_entry(entry)
            key_offset = block + 8 + word()
            return key_offset + 1 + read(key_offset, 1), read(block), read(block + 8)
        if tag & 1:
            return entry, 0, 0
        if tag & 2 and self.has_even_keys:
            return entry - 2, 0, 0
        first, second = read(block), read(block + word())
        return (second, 0, first) if self.has_link_first else (first, 0, second)


def printer_for(value: Any) -> TypedDict | Dict | None:
    """A printer, if the value points to a dict of dict-rs."""
    pointer = value.type.strip_typedefs()
    if pointer.code != gdb.TYPE_CODE_PTR:
        return None
    target = pointer.target().strip_typedefs().unqualified()
    if target.code != gdb.TYPE_CODE_STRUCT or not target.tag or not int(value):
        return None
    if target.tag == "dict" and gdb.types.has_field(target, "rehashidx"):
        return Dict(value)
    entry = gdb.lookup_static_symbol(f"{target.tag}RsEntry")
    return TypedDict(int(value), entry.type) if entry and not target.fields() else None


gdb.pretty_printers.append(printer_for)
