"""Long strings in every place, and whole messages near their capacity."""

import json
from collections.abc import Iterator
from functools import partial

from derived.cases import STANDARD_META, call
from derived.expressions import apply, name
from derived.plans import Plan, Table
from derived.sizes.ladder import BYTES, climb, numbered_text, sized, upto

RULE = "capacity.text"
PLACES = ("label", "unit", "title", "formula", "meta", "default", "literal", "input")
CHARACTERS = {2: "é", 3: "水", 4: "😀"}
MOSTLY_ASCII = "#é水 and then some more text😀 "
# With what surrounds them, thirteen strings of this size make a line just short of 1 MiB.
THIRTEENTH = 80_000


def placed(texts: dict[str, str]) -> Table:
    """A success that returns each text from its place. Other places have a short one."""
    at = {place: place for place in PLACES} | texts
    plan = Plan(meta=STANDARD_META | {"note": at["meta"]})
    plan.output(plan.param("given", "str"), at["label"], at["unit"])
    plan.output(plan.param("omitted", "str", at["default"]))
    plan.output(plan.let("bound", at["literal"]))
    plan.formula(at["title"], at["formula"])
    return call(plan, {"given": at["input"]})


def everywhere(text: str) -> Table:
    """Each place has a last character of its own."""
    return placed({place: f"{text}{k}" for k, place in enumerate(PLACES)})


def failing(message: str, value: str) -> Table:
    plan = Plan()
    plan.check(apply("==", plan.param("s", "str"), ""), message)
    return call(plan, {"s": value})


def compared(size: int) -> Table:
    """Two titles differ only at their ends too."""
    text = numbered_text(size - 1, MOSTLY_ASCII)
    plan = Plan()
    same, other = plan.param("same", "str"), plan.param("other", "str")
    bound = plan.const("bound", text + "7")
    plan.check(apply("==", same, bound), "Equal strs differ")
    plan.check(apply("!=", other, bound), "The last character is lost")
    plan.check(apply("!=", same, other), "The last character of an input is lost")
    plan.check(apply("!=", bound, text), "A str equals its start")
    if size < 5000:
        plan.formula(text + "7", "first")
        plan.formula(text + "8", "second")
    return call(plan, {"same": text + "7", "other": text + "8"})


def solid(width: int, shift: int, size: int) -> str:
    """Any offset, wherever it is counted from, is inside a character for one of two shifts."""
    return ">" * shift + CHARACTERS[width] * (size // width - 1)


def escaped_input(shift: int) -> Table:
    text = ">" * shift + "😀" * 6000
    return placed({"input": text}) | {"inputs_json": json.dumps({"given": text})}


def large_source() -> Table:
    plan = Plan()
    for k in upto(13):
        plan.formula(f"T{k}", numbered_text(THIRTEENTH - 1, "# ") + chr(ord("A") + k))
    plan.output(plan.let("y", plan.param("x") + 1))
    return call(plan, {"x": 0.5})


def large_request() -> Table:
    """The strings are compared, not returned, so that the response is short in any spelling."""
    plan, inputs = Plan(), {}
    for k in upto(6):
        inputs[f"s{k}"] = text = solid(4, k % 4, THIRTEENTH)
        plan.check(apply("==", plan.param(f"s{k}", "str"), text), f"Text {k}")
    plan.output(plan.param("last", "str"))
    return call(plan, inputs | {"last": numbered_text(THIRTEENTH, "# ")})


def large_response() -> Table:
    plan = Plan()
    plan.param("s", "str")
    for k in upto(13):
        plan.output(plan.let(f"v{k}", name("s")))
    return call(plan, {"s": numbered_text(THIRTEENTH, "# ")})


def lengths() -> Iterator[Table]:
    note = "A string of {} bytes in each place that a success returns."
    yield from climb(
        "strings.everywhere", RULE, note, lambda n: everywhere(numbered_text(n - 1)), BYTES[:-1]
    )
    for place in PLACES:
        keys = placed({place: numbered_text(80_000, MOSTLY_ASCII)})
        note = f"The {place} has 80,000 bytes, and more than 65,536 characters."
        yield sized(f"strings.{place}.80000", RULE, note, keys)
    sizes = (*BYTES[:3], BYTES[-1])
    yield from climb(
        "strings.message",
        f"{RULE} eval.assert error.blame",
        "An assert's message and the str that it blames have {} bytes each.",
        lambda n: failing(numbered_text(n, MOSTLY_ASCII), numbered_text(n, "水#😀 ")),
        sizes,
    )
    note = "Strs that differ only in byte {}."
    rules = f"{RULE} cond.compare-str"
    yield from climb("strings.compared", rules, note, compared, (9, 17, 33, 65, *sizes))


def boundaries() -> Iterator[Table]:
    for width in CHARACTERS:
        for shift in (0, 1):
            topic = f"strings.width-{width}.shift-{shift}"
            words = f"{width}-byte characters across every boundary"
            keys = everywhere(solid(width, shift, 4200))
            yield sized(f"{topic}.everywhere", RULE, f"{words} up to 4 KiB, in each place.", keys)
            text = solid(width, shift, 70_000)
            for place in ("label", "input"):
                note = f"{words} of the {place}, the request and the response, up to 64 KiB."
                yield sized(f"{topic}.{place}", RULE, note, placed({place: text}))
            text = solid(width, shift, 4200)
            yield sized(f"{topic}.error", RULE, f"{words} of an error.", failing(text, text))
    for shift in (0, 1):
        note = "Escaped surrogate pairs across every boundary of the request, up to 64 KiB."
        rules = f"{RULE} protocol.request"
        yield sized(f"strings.surrogates.shift-{shift}", rules, note, escaped_input(shift))


def with_escapes(n: int) -> Table:
    return everywhere("".join(f'{k}"\\\n\t' for k in upto(n // 4 + 1)))


def backslashes(shift: int, n: int) -> Table:
    return placed({"label": ">" * shift + "\\" * n, "input": ">" * shift + '"' * n})


def escapes() -> Iterator[Table]:
    rules = f"{RULE} token.string"
    note = "More than {} escapes in each string."
    yield from climb("strings.escapes", rules, note, with_escapes, (17, 65, 257, 1025))
    for shift in (0, 1):
        note = "{} escapes in a row, so that one lies across every boundary."
        build = partial(backslashes, shift)
        yield from climb(f"strings.only-escapes.shift-{shift}", rules, note, build, (600, 17_000))


def cases() -> Iterator[Table]:
    yield from lengths()
    yield from boundaries()
    yield from escapes()
    for topic, build in (
        ("source", large_source),
        ("request", large_request),
        ("response", large_response),
    ):
        note = f"The {topic} is just short of 1 MiB."
        yield sized(f"message.{topic}", "capacity.message", note, build())
