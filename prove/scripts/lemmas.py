"""Proves each entry of `lemmas.toml` that is not `assumed`, with Bitwuzla.

A number is 64 bits, as in the checker. Where arithmetic gives NaN, it may be any NaN.
"""

import struct
import sys
import time
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bitwuzla import Bitwuzla, Kind, Options, Result, RoundingMode, Term, TermManager

Pattern = str | tuple["Pattern", ...]
Lemma = dict[str, Any]

SIGN = 1 << 63
ARITHMETIC = {
    "+": (Kind.FP_ADD, RoundingMode.RNE),
    "-": (Kind.FP_SUB, RoundingMode.RNE),
    "*": (Kind.FP_MUL, RoundingMode.RNE),
    "/": (Kind.FP_DIV, RoundingMode.RNE),
    "sqrt": (Kind.FP_SQRT, RoundingMode.RNE),
    "floor": (Kind.FP_RTI, RoundingMode.RTN),
    "ceil": (Kind.FP_RTI, RoundingMode.RTP),
}
ON_FLOATS = {"<": Kind.FP_LT, "nan": Kind.FP_IS_NAN, "zero": Kind.FP_IS_ZERO}
ON_BITS = {
    "bit-and": Kind.BV_AND,
    "bit-or": Kind.BV_OR,
    "bit-xor": Kind.BV_XOR,
    "bit-not": Kind.BV_NOT,
    "shift-right": Kind.BV_SHR,
    "same": Kind.EQUAL,
    "if": Kind.ITE,
    "not": Kind.NOT,
    "and": Kind.AND,
    "or": Kind.OR,
    "implies": Kind.IMPLIES,
}
# The other operators, by their operands `a` and `b`. Zeros are ordered as `fn.min-max-zero` says.
DEFINITIONS = {
    "negate": f"(bit-xor a {SIGN:#x})",
    "abs": f"(bit-and a {SIGN - 1:#x})",
    "negative": f"(same (bit-and a {SIGN:#x}) {SIGN:#x})",
    "lesser": "(if (< a b) a b)",
    "greater": "(if (< b a) a b)",
    "below": "(or (< a b) (and (negative a) (not (negative b))))",
    "min": "(if (unordered a b) (+ a b) (if (below a b) a b))",
    "max": "(if (unordered a b) (+ a b) (if (below a b) b a))",
    "bit-and-not": "(bit-and (bit-not a) b)",
    "shift-right-13": "(shift-right a 0xd)",
    "mask": f"(if a {2 * SIGN - 1:#x} 0x0)",
    ">": "(< b a)",
    "not->": "(not (< b a))",
    "<>": "(or (< a b) (< b a))",
    "unordered": "(or (nan a) (nan b))",
    "finite": "(< (abs a) inf)",
    "power-of-two": f"(and (same (bit-and a {2**52 - 1:#x}) 0x0) (and (finite a) (not (zero a))))",
}
# Each is a true lemma with one thing changed. The solver must find them false.
FALSE_LEMMAS: list[Lemma] = [
    {"name": "a finite divisor", "of": ["(/ a b)"], "holds": ["(implies (finite t) (finite b))"]},
    {"name": "a sum cannot fail", "of": ["(+ a a)"], "holds": ["(implies (finite a) (finite t))"]},
    {"name": "min of zeros", "from": "(lesser a b)", "to": "(min a b)"},
    {"name": "adding zero", "from": "(+ a 0.0)", "to": "a"},
    {"name": "any reciprocal", "from": "(/ a 3.0)", "to": "(* a (/ 1.0 3.0))"},
]


def parse(text: str) -> Pattern:
    open_lists: list[list[Pattern]] = [[]]
    for word in text.replace("(", " ( ").replace(")", " ) ").split():
        if word == "(":
            open_lists.append([])
        else:
            item = tuple(open_lists.pop()) if word == ")" else word
            open_lists[-1].append(item)
    [[pattern]] = open_lists
    return pattern


class Problem:
    """One claim about any `a` and `b`."""

    def __init__(self) -> None:
        self.terms = TermManager()
        self.solver = Bitwuzla(self.terms, Options())
        self.word = self.terms.mk_bv_sort(64)
        self.floats: dict[Term, Term] = {}
        self.results: dict[Term, Term] = {}

    def always_holds(self, claim: str) -> bool:
        names = {name: self.terms.mk_const(self.word, name) for name in "ab"}
        self.solver.assert_formula(self.build(("not", parse(claim)), names))
        result = self.solver.check_sat()
        if result == Result.UNKNOWN:
            raise RuntimeError(f"the solver cannot decide {claim}")
        return bool(result == Result.UNSAT)

    def build(self, pattern: Pattern, names: dict[str, Term]) -> Term:
        if isinstance(pattern, str):
            return names[pattern] if pattern in names else self.literal(pattern)
        operator, operands = pattern[0], [self.build(operand, names) for operand in pattern[1:]]
        if operator in ON_BITS:
            return self.terms.mk_term(ON_BITS[str(operator)], operands)
        if operator in DEFINITIONS:
            definition = parse(DEFINITIONS[str(operator)])
            return self.build(definition, dict(zip("ab", operands, strict=False)))
        floats = [self.as_float(operand) for operand in operands]
        if operator in ON_FLOATS:
            return self.terms.mk_term(ON_FLOATS[str(operator)], floats)
        kind, rounding = ARITHMETIC[str(operator)]
        return self.as_bits(self.terms.mk_term(kind, [self.terms.mk_rm_value(rounding), *floats]))

    def literal(self, text: str) -> Term:
        is_bits = text.startswith("0x")
        bits = int(text, 16) if is_bits else int.from_bytes(struct.pack(">d", float(text)))
        return self.terms.mk_bv_value(self.word, bits)

    def as_float(self, bits: Term) -> Term:
        if bits in self.floats:
            return self.floats[bits]
        return self.terms.mk_term(Kind.FP_TO_FP_FROM_BV, [bits], [11, 53])

    def as_bits(self, result: Term) -> Term:
        """SMT-LIB has one NaN, so these bits are free to be any."""
        if result not in self.results:
            bits = self.results[result] = self.terms.mk_const(self.word)
            self.solver.assert_formula(
                self.terms.mk_term(Kind.EQUAL, [self.as_float(bits), result])
            )
            self.floats[bits] = result
        return self.results[result]


def claims(lemma: Lemma) -> Iterator[str]:
    if "holds" in lemma:
        for term in lemma["of"]:
            yield from (holds.replace(" t)", f" {term})") for holds in lemma["holds"])
        return
    one, other = lemma["from"], lemma["to"]
    claim = f"(or (same {one} {other}) (and (not (finite {one})) (not (finite {other}))))"
    if "when" in lemma:
        claim = f"(implies {lemma['when']} {claim})"
    yield f"(implies (and (finite a) (finite b)) {claim})"


def check(lemma: Lemma, expected: str) -> bool:
    start = time.monotonic()
    is_true = all(Problem().always_holds(claim) for claim in claims(lemma))
    outcome, seconds = "proved" if is_true else "refuted", time.monotonic() - start
    remark = "" if outcome == expected else f": it should be {expected}"
    print(f"{outcome:12}{seconds:6.1f} s  {lemma['name']}{remark}", flush=True)
    return outcome == expected


def main() -> None:
    lemmas = tomllib.loads((Path(__file__).parent.parent / "lemmas.toml").read_text())
    passed = [check(lemma, "refuted") for lemma in FALSE_LEMMAS]
    for lemma in lemmas["fact"] + lemmas["rewrite"]:
        if "assumed" in lemma:
            print(f"{'assumed':22}{lemma['name']}")
        else:
            passed.append(check(lemma, "proved"))
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()
