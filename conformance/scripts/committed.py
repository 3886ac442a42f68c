"""Keeping committed files equal to what a script writes."""

import sys
from collections.abc import Iterable
from pathlib import Path


def update(files: dict[Path, str], present: Iterable[Path], check: bool) -> bool:
    """Writes `files` unless `check`, and says whether they, and no others, are now `present`."""
    if not check:
        for path, text in files.items():
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(text.encode())

    def is_current(path: Path) -> bool:
        return path in files and path.exists() and path.read_bytes() == files[path].encode()

    stale = sorted(path for path in {*files, *present} if not is_current(path))
    for path in stale:
        print(f"{path.name} differs from what this script writes", file=sys.stderr)
    return not stale
