"""Strings that a host would expand, cut, convert or take for equal."""

import itertools
import string
from collections.abc import Iterator

from derived.cases import STANDARD_META, absent, call, case, mistyped
from derived.expressions import Value, apply
from derived.plans import Plan, Table
from derived.sequences import numbered_runs

# fmt: off
STRINGS = {
    "formats": [
        "%", "%%", "%s", "%d items", "%n", "%5.2f", "%(x)s", "100% of", "%!v", "%20", "a+b",
    ],
    "templates": [
        "{}", "{0}", "{x}", "{{x}}", "{", "}", "${x}", "#{x}", "$x", "`x`", "{{.}}", "<%x%>",
    ],
    "replacements": ["$&", "$1", "$$", "$`", "$'", "\\1", "\\g<0>", "&", "(", "[a-", ".*", "^a$"],
    "quotes": [
        "'", "''", "'''", '"', '"""', '"#', "\\", "\\\\", '\\"', "a\\", "\\n", "\\\n", '","',
        '"}',
    ],
    "escapes": [
        "\\u0041", "\\u000a", "\\u{41}", "\\x41", "\\101", "\\0", "\\N{DASH}", "C:\\new\\table",
        "??/", "\\/",
    ],
    "code": [
        "/*", "*/", "// x", "# x", ";", "</script>", "<!--", "&amp;", "<a>&", "1 + 1", "x",
        "let y = 1;",
    ],
    "controls": [
        "\0", "a\0b", "\0a", "\x001", "\x01", "\x07", "\x08", "\x0b", "\x0c", "\x1a", "\x1b[0m",
        "\x1c", "\x1f", "\x7f",
    ],
    "separators": [
        "\x85", "a\u2028b", "a\u2029b", "\ufeff", "\ufeffa", "\xa0", "\u200b", "\u202e", "\xad",
        "\u3000",
    ],
    "planes": [
        "\x80", "\xff", "\u0100", "\u07ff", "\u0800", "\ud7ff", "\ue000", "\ufffd", "\ufffe",
        "\uffff", "\U00010000", "😀", "\U0010ffff",
    ],
    "normal-forms": [
        "\xe9", "e\u0301", "\xc5", "\u212b", "A\u030a", "\u03a9", "\u2126", "\xb5", "\u03bc",
        "m\xb2", "m2", "\ufb01", "fi", "\uac00", "\u1100\u1161",
    ],
    "cases": [
        "a", "A", "\xdf", "ss", "SS", "i", "I", "\u0130", "\u0131", "k", "\u212a", "\u03c3",
        "\u03c2",
    ],
    "blanks": [
        "", " ", "  ", "\t", "\n", "a", " a", "a ", "a\n", "a b", "a  b", "a\0", "a\0b", "a\0c",
    ],
    "numbers": [
        "10", "9", "1", "1.0", "01", "+1", "1e0", "0x1", "0", "-0", "0.0", "", "1e400",
        "4294967295", "9007199254740993", "9007199254740992",
    ],
    "constants": [
        "true", "false", "True", "null", "None", "nil", "undefined", "NaN", "nan", "Infinity",
        "-Infinity", "inf", "[]", "[object Object]", "2026-01-01",
    ],
    "special-keys": [
        "__proto__", "__class__", "__dict__", "__init__", "__defineGetter__", "_", "a.b", "a[0]",
        "a/b", "$ref", "@type", "-",
    ],
    "colliding": [
        "Aa", "BB", "Ab", "BA", "plumless", "buckeroo", "costarring", "liquid", "ab", "ba",
    ],
}
# In each pair the first comes first in UTF-8, and the second in the order that is named.
ORDERS = {
    "utf-16": ("\uff5e", "😀"),
    "signed-bytes": ("z", "\xe9"),
    "dictionary": ("Z", "a"),
    "accents": ("f", "\xe9"),
    "numeric": ("10", "9"),
    "integer-keys": ("-1", "0"),
    "length": ("aa", "b"),
    "nul-ended": ("a\0a", "a\0b"),
    "truthy": ("", "a"),
}
# fmt: on


def returned(texts: list[str]) -> Table:
    plan = Plan(meta=STANDARD_META | {f"k{k}": text for k, text in enumerate(texts)})
    for k, text in enumerate(texts):
        plan.output(plan.param(f"given{k}", "str"), text, texts[k - 1])
    for k, text in enumerate(texts):
        plan.output(plan.param(f"omitted{k}", "str", text))
        plan.output(plan.let(f"bound{k}", text))
        plan.formula(text, texts[k - 1])
    return call(plan, {f"given{k}": text for k, text in enumerate(texts)})


def compared(texts: list[str]) -> Table:
    """Each equals itself and no other, between two inputs and against a literal."""
    plan = Plan()
    given = [plan.param(f"s{k}", "str") for k in range(len(texts))]
    for k, text in enumerate(texts):
        plan.check(apply("==", given[k], text), f"{k} differs from itself")
        plan.check(apply("!=", given[k - 1], text), f"{k} equals the one before")
        plan.check(apply("!=", texts[k - 1], text), f"{k} is folded into the one before")
    for a, b in itertools.combinations(given, 2):
        plan.check(apply("!=", a, b))
    return call(plan, {f"s{k}": text for k, text in enumerate(texts)})


def in_failure(text: str) -> Table:
    plan = Plan()
    plan.check(apply("==", plan.param("s", "str", "other"), "other"), text)
    return call(plan, {"s": text})


def in_comments(texts: list[str]) -> Table:
    """After each text comes code that would change the result, and it ends a line too."""
    plan = Plan()
    plan.output(plan.let("y", plan.param("x") + 1))
    comments = "".join(f"// {text} * 2 {text}\n" for text in texts if "\n" not in text)
    return call(plan, {"x": 0.5}, plan.source().replace("x + 1", f"x {comments}+ 1"))


def punctuation() -> Iterator[Table]:
    """Every pair of marks, and every mark after a doubled one, such as the trigraph `??!`."""
    marks = string.punctuation
    for topic, times in (("pairs", 1), ("triples", 2)):
        texts = [" ".join(first * times + second for second in marks) for first in marks]
        note = f"All {topic} of punctuation that start alike, in each string."
        rules = ["token.string", "response.success", "source.utf8"]
        for number, run in numbered_runs(texts, 8):
            yield case(f"host.strings.{topic}.{number}", rules, note, returned(run))


def counted_titles() -> Iterator[Table]:
    for topic, titles in {"from-0": "012", "from-1": "123", "only-0": "0", "gap": "02"}.items():
        plan = Plan()
        for title in titles:
            plan.formula(title, f"Formula {title}")
        note = "A host may take an object whose keys count up for an array."
        yield case(f"host.strings.titles.{topic}", ["decl.formula"], note, call(plan, {}))


def groups() -> Iterator[Table]:
    for group, texts in STRINGS.items():
        whole = "|".join(texts)
        for role, rules, words, keys in (
            ("returned", "response.success token.string", "in each string", returned(texts)),
            ("compared", "cond.compare-str", "compared", compared(texts)),
            ("message", "eval.assert error.blame", "in a failed assert", in_failure(whole)),
            ("comments", "source.comments", "in comments", in_comments(texts)),
            ("input", "input.unknown", "in an input's name", call(Plan(), {whole: 1.5})),
            ("plan", "call.plan", "in the name called", absent(Plan().source(), whole, {})),
        ):
            note = f"Text that a host may treat specially ({group}), {words}."
            in_source = [] if role in ("input", "plan") else ["source.utf8"]
            yield case(f"host.strings.{group}.{role}", [*rules.split(), *in_source], note, keys)


def singles() -> Iterator[Table]:
    for order, (first, second) in ORDERS.items():
        note = f"The unknown input that comes first in UTF-8 does not in another order ({order})."
        keys = call(Plan(), {second: 1.5, first: 2.5})
        yield case(f"host.strings.order.{order}", ["input.unknown"], note, keys)
    for topic, text in {"empty": "", "zero": "0", "null": "null", "spaced": " a "}.items():
        note = "The message and the blamed str are returned as they are."
        rules = ["eval.assert", "error.blame", "source.utf8"]
        yield case(f"host.strings.failure.{topic}", rules, note, in_failure(text))
    plan = Plan()
    plan.output(plan.param("x", default=1.5))
    for topic, text in {"nul": "\0", "space": " ", "line-feed": "\n", "bom": "\ufeff"}.items():
        note = "A name is matched whole, whatever a host would trim or stop at."
        keys = call(plan, {f"x{text}": 2.5})
        yield case(f"host.strings.after-input.{topic}", ["input.unknown"], note, keys)
        keys = absent(plan.source(), f"plan_t{text}", {})
        yield case(f"host.strings.after-plan.{topic}", ["call.plan"], note, keys)
    for text in ("NaN", "Infinity", "0x10", "1e3"):
        note = "A host would read this string as a number."
        keys = mistyped(plan, {}, "x", f'"{text}"', "string")
        yield case(f"host.strings.for-number.{text.lower()}", ["input.typed"], note, keys)
    for topic, text in {"value": '{"value": 1}', "proto": '{"__proto__": 1}'}.items():
        note = "An object is no number, whatever its keys."
        keys = mistyped(plan, {}, "x", text, "object")
        yield case(f"host.strings.object.{topic}", ["input.no-conversion"], note, keys)


def falsy_inputs() -> Iterator[Table]:
    plan = Plan()
    inputs: dict[str, Value] = {"f64": 0.0, "f32": 0.0, "i64": 0, "bool": False, "str": ""}
    defaults: tuple[Value, ...] = (1.5, 2.5, 3, True, "a")
    for type_name, default in zip(inputs, defaults, strict=True):
        plan.output(plan.param(type_name, type_name, default))
    note = "An input that a host counts as false still replaces the default."
    yield case("host.falsy.inputs", ["input.missing"], note, call(plan, inputs))
    plan = Plan()
    for type_name, falsy in inputs.items():
        plan.output(plan.param(type_name, type_name, falsy), "", "")
    note = "A default, a label and a unit that a host counts as false are still there."
    yield case("host.falsy.defaults", ["input.missing", "response.empty"], note, call(plan, {}))


def cases() -> Iterator[Table]:
    yield from groups()
    yield from singles()
    yield from punctuation()
    yield from counted_titles()
    yield from falsy_inputs()
