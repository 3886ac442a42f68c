"""The sizes to climb, and the items to fill them with."""

from collections.abc import Callable, Iterator

from derived.cases import case
from derived.plans import Table

# Each is one past a power of two, but for the last, which is the capacity.
RUNGS = (9, 17, 33, 65, 129, 257, 300)
FEW_RUNGS = (17, 65, 300)
DEPTHS = (9, 17, 33, 65, 72)
BYTES = (300, 1100, 4200, 33_000, 80_000)


def sized(name: str, rules: str, note: str, keys: Table) -> Table:
    """`rules` are separated by spaces."""
    return case(f"size.{name}", rules.split(), note, keys)


def climb(
    name: str, rules: str, note: str, build: Callable[[int], Table], rungs: tuple[int, ...] = RUNGS
) -> Iterator[Table]:
    """A case for each rung, which `{}` in the note stands for."""
    return (sized(f"{name}.{n}", rules, note.format(f"{n:,}"), build(n)) for n in rungs)


def repeats(name: str, rules: str, build: Callable[[int, int], Table]) -> Iterator[Table]:
    """`build(n, k)` has n items, and then item k again."""
    for n, k in ((17, 17), (299, 1), (299, 129), (299, 299)):
        note = f"Item {n + 1} repeats item {k}, which a search of some items only would miss."
        yield sized(f"{name}.repeated.{k}-of-{n}", rules, note, build(n, k))


def upto(n: int) -> range:
    return range(1, n + 1)


def flag(k: int) -> bool:
    """The Thue-Morse sequence: a position that wraps at a power of two gets the other value."""
    return (k - 1).bit_count() % 2 == 0


def numbered_text(size: int, item: str = "#é水😀 ") -> str:
    """Exactly `size` bytes, in which no stretch is like another."""
    text = "".join(item.replace("#", str(k)) for k in upto(size // len(item.encode()) + 1))
    text = text.encode()[:size].decode(errors="ignore")
    return text + "." * (size - len(text.encode()))
