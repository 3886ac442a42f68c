"""Many observations in one case: a plan with an output, or an assert, for each."""

import enum
import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from derived.allowance import for_exact
from derived.expressions import Expr, MathError, Value, Variables, apply
from derived.plans import Plan, Table
from derived.rewrites.calls import Topic, case
from derived.rewrites.notation import is_condition, substitute, type_of, variables_of
from derived.rewrites.touchy import is_touchy
from oracle import through_f32

OUTPUTS, ASSERTS = 40, 80
T = TypeVar("T")


class Place(enum.Enum):
    """Where a form finds its operands."""

    SHARED = "in parameters that other forms use too"
    PRIVATE = "in parameters of its own, for rewrites that ask for a single use"
    STAGED = "in lets, one for each operation"
    FOLDED = "in consts"
    NAMED = "in parameters, with a const for each literal"


@dataclass(frozen=True)
class Probe:
    """A form, and inputs at which it does not fail."""

    topic: Topic
    form: Expr
    point: Variables
    place: Place = Place.SHARED

    def inputs(self) -> dict[str, Value]:
        return {variable: self.point[variable] for variable in variables_of(self.form)}


class Pack:
    def __init__(self) -> None:
        self.plan = Plan()
        self.inputs: dict[str, Value] = {}
        self.known: dict[tuple[object, ...], Expr] = {}
        self.numbers: dict[str, Iterator[int]] = defaultdict(lambda: itertools.count(1))

    def fresh(self, letter: str) -> str:
        return f"{letter}{next(self.numbers[letter])}"

    def operand(self, letter: str, value: Value, place: Place) -> Expr:
        key = letter, repr(value), place
        if key not in self.known or place is Place.PRIVATE:
            variable = self.fresh(letter)
            if place is Place.FOLDED:
                self.known[key] = self.plan.const(variable, value)
            else:
                self.known[key] = self.plan.param(variable, type_of(letter))
                self.inputs[variable] = value
        return self.known[key]

    def staged(self, form: Expr) -> Expr:
        """Its operands as lets. A negated literal stays, as it would in a real plan."""
        operands = (
            self.plan.let(self.fresh("t"), self.staged(arg))
            if arg.args and variables_of(arg)
            else arg
            for arg in form.args
        )
        return Expr(form.op, tuple(operands), form.text)

    def named(self, form: Expr) -> Expr:
        """The places of `round` stay, since a const is no `i64`."""
        if form.op == "literal":
            return self.operand("k", form.value({}), Place.FOLDED)
        if form.op == "round":
            return apply("round", self.named(form.args[0]), form.args[1])
        return Expr(form.op, tuple(map(self.named, form.args)), form.text)

    def add(self, probe: Probe) -> None:
        inputs = probe.inputs()
        operands = {letter: self.operand(letter, inputs[letter], probe.place) for letter in inputs}
        form = substitute(probe.form, operands)
        if is_condition(form):
            held = probe.form.holds(as_bound(inputs))[0]
            self.plan.check(form if held else apply("!", form), str(len(self.plan.asserts) + 1))
            return
        if probe.place is Place.STAGED:
            form = self.staged(form)
        if probe.place is Place.NAMED:
            form = self.named(form)
        bind = self.plan.const if probe.place is Place.FOLDED else self.plan.let
        self.plan.output(bind(self.fresh("y"), form))


def as_bound(inputs: Variables) -> Variables:
    return {
        variable: through_f32(float(value)) if type_of(variable) == "f32" else value
        for variable, value in inputs.items()
    }


def has_value(form: Expr, inputs: Variables) -> bool:
    try:
        (form.holds if is_condition(form) else form.value)(as_bound(inputs))
    except MathError:
        return False
    return True


def evenly(items: Sequence[T], most: int) -> list[Sequence[T]]:
    """As few runs as hold at most so many each."""
    runs = -(-len(items) // most)
    return [items[run * len(items) // runs : (run + 1) * len(items) // runs] for run in range(runs)]


def strictness(probe: Probe) -> str:
    """One transcendental gives a whole source a tolerance, and one touchy probe makes it exact."""
    if not probe.form.is_transcendental():
        return "basic"
    return "exact" if is_touchy(probe.form, as_bound(probe.inputs())) else "library"


def cases(probes: Iterable[Probe]) -> list[Table]:
    groups: dict[tuple[Topic, str], dict[str, list[Probe]]] = defaultdict(lambda: defaultdict(list))
    seen = set()
    for probe in probes:
        key = probe.form, repr(probe.inputs()), probe.place
        if key not in seen:
            seen.add(key)
            # Probes of one point stand together, to share its parameters.
            groups[probe.topic, strictness(probe)][repr(probe.point)].append(probe)
    tables = []
    for (topic, kind), by_point in groups.items():
        ordered = list(itertools.chain.from_iterable(by_point.values()))
        most = ASSERTS if all(is_condition(probe.form) for probe in ordered) else OUTPUTS
        for number, run in enumerate(evenly(ordered, most), 1):
            pack = Pack()
            for probe in run:
                pack.add(probe)
            table = case(topic, f"{kind}-{number}", pack.plan, pack.inputs)
            assert "error" not in table["expect"], table
            tables.append(for_exact(table) if kind == "exact" else table)
    return tables
