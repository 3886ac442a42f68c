"""A valid plan: its source, and the response that spec/calls.md demands of a call."""

from dataclasses import dataclass, field
from typing import Any

import oracle
from derived.expressions import Expr, MathError, Operand, Value, Variables, literal, name, quoted

Table = dict[str, Any]


@dataclass
class Plan:
    """Declarations are written in the order in which they are added."""

    name: str = "plan_t"
    meta: dict[str, str] | None = None  # None stands for `$meta`
    params: dict[str, tuple[str, Value | None]] = field(default_factory=dict)
    consts: dict[str, Expr] = field(default_factory=dict)
    lets: dict[str, Expr] = field(default_factory=dict)
    asserts: list[tuple[Expr, str]] = field(default_factory=list)
    formulas: dict[str, str] = field(default_factory=dict)
    outputs: dict[str, dict[str, str]] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)

    def param(self, variable: str, type_name: str = "f64", default: Value | None = None) -> Expr:
        self.params[variable] = type_name, default
        return name(variable)

    def const(self, variable: str, value: Operand) -> Expr:
        return self._bind("const", self.consts, variable, value)

    def let(self, variable: str, value: Operand) -> Expr:
        return self._bind("let", self.lets, variable, value)

    def _bind(self, keyword: str, bound: dict[str, Expr], variable: str, value: Operand) -> Expr:
        bound[variable] = value if isinstance(value, Expr) else literal(value)
        self.lines.append(f"{keyword} {variable} = {bound[variable]};")
        return name(variable)

    def check(self, condition: Expr, message: str = "m") -> None:
        self.asserts.append((condition, message))
        self.lines.append(f"assert {condition} msg {quoted(message)};")

    def formula(self, title: str, text: str) -> None:
        self.formulas[title] = text
        self.lines.append(f"formula {quoted(title)}: {quoted(text)};")

    def output(self, variable: Expr, label: str | None = None, unit: str | None = None) -> None:
        texts = {"label": variable.text if label is None else label}
        texts |= {} if unit is None else {"unit": unit}
        self.outputs[variable.text] = texts
        spelled = " ".join(f"{key} {quoted(text)}" for key, text in texts.items())
        self.lines.append(f"output {variable} {spelled};")

    def source(self) -> str:
        params = ", ".join(
            f"{variable}: {type_name}" + ("" if default is None else f" = {literal(default)}")
            for variable, (type_name, default) in self.params.items()
        )
        meta = "$meta"
        if self.meta is not None:
            fields = "".join(f"{key}: {quoted(text)}, " for key, text in self.meta.items())
            meta = f"meta {{ {fields}}}"
        return "\n".join([f"{self.name}({params}) {{", meta, *self.lines, "}\n"])

    def expect(self, inputs: Variables) -> Table:
        """The `expect` of docs/cases.md, for inputs that have their parameters' types."""
        if unknown := [given for given in inputs if given not in self.params]:
            return {"error": "unknown_input", "parameter": min(unknown, key=str.encode)}
        variables: dict[str, Value] = {}
        for variable, (type_name, default) in self.params.items():
            given = inputs.get(variable, default)
            if given is None:
                return {"error": "missing_input", "parameter": variable}
            variables[variable] = oracle.through_f32(float(given)) if type_name == "f32" else given
        try:
            return self._evaluate(variables)
        except MathError as error:
            keys = {"expression": str(error.expression), "reason": error.reason}
            return {"error": "math_error", **keys, "value": error.value}

    def _evaluate(self, variables: dict[str, Value]) -> Table:
        for variable, value in (self.consts | self.lets).items():
            variables[variable] = value.value(variables)
        for condition, message in self.asserts:
            held, last = condition.holds(variables)
            if not held:
                names = [leaf.text for leaf in last.walk() if leaf.op == "name"]
                blame = {"input": names[0], "value": variables[names[0]]} if names else {}
                return {"error": "assertion_failed", "message": message, **blame}
        outputs = {
            variable: variables[variable]
            if texts == {"label": variable}
            else {"value": variables[variable], **texts}
            for variable, texts in self.outputs.items()
        }
        response = {
            "outputs": outputs,
            "formulas": self.formulas,
            "meta": self.meta,
            "assertions_passed": len(self.asserts),
        }
        return {key: value for key, value in response.items() if value}
