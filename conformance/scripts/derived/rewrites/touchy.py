"""Inputs at which a form magnifies the last bit of a transcendental several times over.

The searches look for others, and packs keep them for level `exact`. The list stays as it is, since
it decides requests, and an id keeps its request. What is fair is for derived/allowance.py to say.
"""

import json
from pathlib import Path

from derived.expressions import Expr, Variables
from derived.rewrites.notation import variables_of

TOUCHY: dict[str, list[str]] = json.loads(Path(__file__).with_suffix(".json").read_bytes())


def is_touchy(form: Expr, inputs: Variables) -> bool:
    point = " ".join(repr(inputs[variable]) for variable in variables_of(form))
    return point in TOUCHY.get(str(form), ())
