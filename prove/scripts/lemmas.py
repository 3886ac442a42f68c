"""Proves each line of `lemmas.toml` that is not `assumed`, with Bitwuzla.

The operators are those of `src/trusted/op.rs`. A float is SMT-LIB's, which has one NaN.
"""

import argparse
import struct
import sys
import time
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bitwuzla import Bitwuzla, Kind, Option, Options, Result, RoundingMode, Term, TermManager

Pattern = str | tuple["Pattern", ...]
Lemma = dict[str, Any]

KEYS = {"name", "rewrites", "of", "holds", "commutes", "fine", "assumed"}
VARIABLES = {"float": "abck", "word": "xyzmn", "truth": "pqr"}
DOUBLE, SINGLE = [11, 53], [8, 24]
NEAREST = RoundingMode.RNE
# Each with the number of its operands, the solver's operator, and that one's rounding and indices.
PRIMITIVES: dict[str, tuple[int, Kind, RoundingMode | None, list[int]]] = {
    "not": (1, Kind.NOT, None, []),
    "and": (2, Kind.AND, None, []),
    "if": (3, Kind.ITE, None, []),
    "same": (2, Kind.EQUAL, None, []),
    "bit-and": (2, Kind.BV_AND, None, []),
    "bit-or": (2, Kind.BV_OR, None, []),
    "bit-xor": (2, Kind.BV_XOR, None, []),
    "plus": (2, Kind.BV_ADD, None, []),
    "minus": (2, Kind.BV_SUB, None, []),
    "times": (2, Kind.BV_MUL, None, []),
    "below": (2, Kind.BV_ULT, None, []),
    "from-integer": (1, Kind.FP_TO_FP_FROM_SBV, NEAREST, DOUBLE),
    "+": (2, Kind.FP_ADD, NEAREST, []),
    "-": (2, Kind.FP_SUB, NEAREST, []),
    "*": (2, Kind.FP_MUL, NEAREST, []),
    "/": (2, Kind.FP_DIV, NEAREST, []),
    "sqrt": (1, Kind.FP_SQRT, NEAREST, []),
    "fused": (3, Kind.FP_FMA, NEAREST, []),
    "floor": (1, Kind.FP_RTI, RoundingMode.RTN, []),
    "ceil": (1, Kind.FP_RTI, RoundingMode.RTP, []),
    "nearest": (1, Kind.FP_RTI, NEAREST, []),
    "negate": (1, Kind.FP_NEG, None, []),
    "abs": (1, Kind.FP_ABS, None, []),
    "<": (2, Kind.FP_LT, None, []),
    "==": (2, Kind.FP_EQUAL, None, []),
    "nan": (1, Kind.FP_IS_NAN, None, []),
    "float": (1, Kind.FP_TO_FP_FROM_BV, None, DOUBLE),
    # These serve the definitions below. The checker does not know them.
    "smt.shl": (2, Kind.BV_SHL, None, []),
    "smt.shr": (2, Kind.BV_SHR, None, []),
    "smt.signed-less": (2, Kind.BV_SLT, None, []),
    "smt.infinite": (1, Kind.FP_IS_INF, None, []),
    "smt.negative": (1, Kind.FP_IS_NEG, None, []),
    "smt.truncate": (1, Kind.FP_TO_SBV, RoundingMode.RTZ, [64]),
    "smt.low": (1, Kind.BV_EXTRACT, None, [31, 0]),
    "smt.extend": (1, Kind.BV_ZERO_EXTEND, None, [32]),
    "smt.single": (1, Kind.FP_TO_FP_FROM_BV, None, SINGLE),
    "smt.widen": (1, Kind.FP_TO_FP_FROM_FP, NEAREST, DOUBLE),
    "smt.narrow": (1, Kind.FP_TO_FP_FROM_FP, NEAREST, SINGLE),
}
# The other operators. `smt.encoding` is a word that encodes a float, and for NaN any that does.
DEFINITIONS = {
    "shift-left": "(smt.shl $1 (bit-and $2 0x3f))",
    "shift-right": "(smt.shr $1 (bit-and $2 0x3f))",
    "top-bit": "(smt.signed-less $1 0x0)",
    "finite": "(and (not (nan $1)) (not (smt.infinite $1)))",
    "raw": "(if (nan $1) 0x7ff8000000000000 (smt.encoding $1))",
    "bits": "(if (nan $1) (if (nan (float $2)) $2 (bit-or $2 0x7ff8000000000000)) (raw $1))",
    "to-integer": """(if (nan $1) 0x0 (if (< (abs $1) 9223372036854775808.0) (smt.truncate $1)
        (if (< $1 0.0) 0x8000000000000000 0x7fffffffffffffff)))""",
    "from-single": "(smt.widen (smt.single (smt.low $1)))",
    "to-single": "(if (nan $1) 0x7fc00000 (smt.extend (smt.encoding (smt.narrow $1))))",
    "smt.first": "(if (== $1 $2) (smt.negative $1) (< $1 $2))",
    "min": "(if (nan $1) NaN (if (nan $2) NaN (if (smt.first $1 $2) $1 $2)))",
    "max": "(if (nan $1) NaN (if (nan $2) NaN (if (smt.first $1 $2) $2 $1)))",
}
# The solver knows only that these are functions of so many floats.
LIBRARY = dict.fromkeys(["log", "log10", "sin", "cos", "tan", "asin", "acos", "atan"], 1)
LIBRARY |= dict.fromkeys(["%", "round", "pow", "atan2"], 2)

# Each line is a true one with one thing changed. The solver must refute them all.
FALSE_LEMMAS: list[Lemma] = [
    {"name": "false", "of": ["(/ a b)"], "holds": ["(finite t) => (finite b)"]},
    {"name": "false", "of": ["(+ a a)"], "holds": ["(finite a) => (finite t)"]},
    {"name": "false", "commutes": ["(minus x y)"]},
    {
        "name": "false",
        "rewrites": [
            "(if (< a b) a b) -> (min a b) when (and (finite a) (finite b))",
            "(+ a 0.0) -> a",
            "(/ a 3.0) -> (* a (/ 1.0 3.0))",
            "(bits a x) -> (bits a y)",
            "(raw (float x)) -> x",
            "(shift-left x 0x40) -> 0x0",
            "(to-integer (from-integer x)) -> x",
            "(from-single (to-single a)) -> a",
        ],
    },
]


@dataclass(frozen=True)
class Line:
    """If all the premises hold, one of the conclusions does. `t` stands for the subject."""

    text: str
    premises: list[Pattern]
    conclusions: list[Pattern]
    subject: Pattern | None = None


def parse(text: str) -> list[Pattern]:
    open_lists: list[list[Pattern]] = [[]]
    for word in text.replace("(", " ( ").replace(")", " ) ").split():
        if word == "(":
            open_lists.append([])
        else:
            item = tuple(open_lists.pop()) if word == ")" else word
            open_lists[-1].append(item)
    [patterns] = open_lists
    return patterns


def lines(lemma: Lemma) -> Iterator[Line]:
    if not lemma.keys() <= KEYS or ("of" in lemma) != ("holds" in lemma):
        raise ValueError(f"the entry `{lemma['name']}` has the keys {sorted(lemma)}")
    for text in lemma.get("rewrites", []):
        sides, _, when = text.partition(" when ")
        [one], [other] = map(parse, sides.split(" -> "))
        yield Line(" ".join(text.split()), parse(when), [("same", one, other)])
    for text in lemma.get("commutes", []):
        [term] = parse(text)
        yield Line(f"{text} commutes", [], [("same", term, (term[0], term[2], term[1]))])
    for of in lemma.get("of", []):
        [subject] = parse(of)
        for text in lemma["holds"]:
            premises, conclusions = map(parse, text.split("=>"))
            yield Line(f"{of}: {text}", premises, conclusions, subject)


class Problem:
    """The denial of one line. The solver raises an error at any operand of the wrong sort."""

    def __init__(self, line: Line, shorthand: dict[str, str], seconds: float) -> None:
        options = Options()
        options.set(Option.TIME_LIMIT_PER, int(1000 * seconds))
        self.terms = terms = TermManager()
        self.solver = Bitwuzla(terms, options)
        self.word, self.float = terms.mk_bv_sort(64), terms.mk_fp_sort(*DOUBLE)
        self.macros = shorthand | DEFINITIONS
        self.encodings: dict[Term, Term] = {}
        self.library = {
            name: terms.mk_const(terms.mk_fun_sort([self.float] * arity, self.float))
            for name, arity in LIBRARY.items()
        }
        sorts = {"float": self.float, "word": self.word, "truth": terms.mk_bool_sort()}
        names = {it: terms.mk_const(sorts[sort]) for sort in sorts for it in VARIABLES[sort]}
        if line.subject is not None:
            names["t"] = self.build(line.subject, names)
        for truth in [*line.premises, *(("not", it) for it in line.conclusions)]:
            self.solver.assert_formula(self.build(truth, names))

    def outcome(self) -> str:
        result = self.solver.check_sat()
        return {Result.UNSAT: "proved", Result.SAT: "refuted"}.get(result, "undecided")

    def build(self, pattern: Pattern, names: dict[str, Term]) -> Term:
        if isinstance(pattern, str) and pattern not in self.macros:
            return names[pattern] if pattern in names else self.literal(pattern)
        name, *rest = (pattern,) if isinstance(pattern, str) else pattern
        name, operands = str(name), [self.build(operand, names) for operand in rest]
        if name in self.macros:
            places = {f"${place}": it for place, it in enumerate(operands, 1)}
            if not all(place in self.macros[name] for place in places):
                raise ValueError(f"`{name}` has too many operands")
            [body] = parse(self.macros[name])
            return self.build(body, places)
        if name == "smt.encoding":
            return self.encoding(*operands)
        if name in self.library:
            return self.terms.mk_term(Kind.APPLY, [self.library[name], *operands])
        arity, kind, rounding, indices = PRIMITIVES[name]
        if len(operands) != arity:
            raise ValueError(f"`{name}` takes {arity} operands")
        mode = [] if rounding is None else [self.terms.mk_rm_value(rounding)]
        return self.terms.mk_term(kind, mode + operands, indices)

    def literal(self, text: str) -> Term:
        if text == "false":
            return self.terms.mk_false()
        if text.startswith("0x"):
            return self.terms.mk_bv_value(self.word, int(text, 16))
        bits = self.terms.mk_bv_value(self.word, int.from_bytes(struct.pack(">d", float(text))))
        return self.terms.mk_term(Kind.FP_TO_FP_FROM_BV, [bits], DOUBLE)

    def encoding(self, number: Term) -> Term:
        """SMT-LIB has no such operator. Every float has an encoding, so this excludes no case."""
        if number not in self.encodings:
            shape = [number.sort().fp_exp_size(), number.sort().fp_sig_size()]
            bits = self.encodings[number] = self.terms.mk_const(self.terms.mk_bv_sort(sum(shape)))
            decoded = self.terms.mk_term(Kind.FP_TO_FP_FROM_BV, [bits], shape)
            self.solver.assert_formula(self.terms.mk_term(Kind.EQUAL, [decoded, number]))
        return self.encodings[number]


def check(line: Line, expected: str, shorthand: dict[str, str], seconds: float) -> bool:
    start = time.process_time()
    try:
        problem = Problem(line, shorthand, seconds)
    except Exception as error:
        error.add_note(f"in the line {line.text}")
        raise
    outcome = expected if expected == "assumed" else problem.outcome()
    remark = "" if outcome == expected else f"  <- it should be {expected}"
    print(f"{outcome:10}{time.process_time() - start:6.1f} s  {line.text}{remark}", flush=True)
    return outcome == expected


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("filter", nargs="?", default="", help="a part of a name or of a line")
    parser.add_argument("--seconds", type=float, default=300, help="the time limit for each line")
    arguments = parser.parse_args()
    file = tomllib.loads((Path(__file__).parent.parent / "lemmas.toml").read_text())
    entries = [(lemma, "refuted") for lemma in FALSE_LEMMAS]
    entries += [(it, "assumed" if "assumed" in it else "proved") for it in file["lemma"]]
    passed = [
        check(line, expected, file["shorthand"], arguments.seconds)
        for lemma, expected in entries
        for line in lines(lemma)
        if arguments.filter in lemma["name"] or arguments.filter in line.text
    ]
    print(f"{sum(passed)} of {len(passed)} lines are as expected, in {time.process_time():.0f} s")
    sys.exit(0 if passed and all(passed) else 1)


if __name__ == "__main__":
    main()
