"""An engine that only saves each request in a folder, to learn which plans `qomn prove` makes.

It declines every plan, and gives the name of the saved file as its reason.
"""

import hashlib
import json
import sys
from pathlib import Path

for line in sys.stdin.buffer:
    name = f"request-{hashlib.sha256(line).hexdigest()}"
    Path(sys.argv[1], name).write_bytes(line)
    print(json.dumps({"code": {"unsupported": name}}), flush=True)
