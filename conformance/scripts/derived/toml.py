"""Cases as the TOML of docs/cases.md."""

import re
from typing import Any

from derived.plans import Table

SHORT_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t", "\r": "\\r"}


def number(x: float) -> str:
    """The shortest form that reads back, without the padding of Python's exponents."""
    return re.sub(r"e\+?(-?)0*", r"e\1", repr(x))


def string(text: str) -> str:
    def spelled(character: str) -> str:
        plain = character if character.isprintable() else f"\\U{ord(character):08X}"
        return SHORT_ESCAPES.get(character, plain)

    return '"' + "".join(map(spelled, text)) + '"'


def key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z0-9_-]+", text) else string(text)


def inline(value: Any) -> str:
    match value:
        case bool():
            return str(value).lower()
        case int() | float():
            return number(value)
        case str():
            return string(value)
        case list() | tuple():
            return f"[{', '.join(map(inline, value))}]"
        case dict():
            entries = ", ".join(f"{key(name)} = {inline(item)}" for name, item in value.items())
            return f"{{ {entries} }}" if entries else "{}"
    raise TypeError(f"TOML has no {value!r}")


def entry(name: str, value: Any) -> str:
    """Text of several lines stays so, where a literal string can hold it."""
    is_lines = isinstance(value, str) and "\n" in value and value.replace("\n", "").isprintable()
    if is_lines and "'" not in value:
        return f"{key(name)} = '''\n{value}'''\n"
    return f"{key(name)} = {inline(value)}\n"


def case(keys: Table) -> str:
    """One `[[case]]`. Its `call` is a list of tables, and a key whose value is None is left out."""

    def table(header: str, keys: Table) -> str:
        kept = {name: value for name, value in keys.items() if name != "call" and value is not None}
        return f"[[{header}]]\n" + "".join(entry(name, value) for name, value in kept.items())

    return table("case", keys) + "".join(table("case.call", call) for call in keys.get("call", []))
