"""Prints the counts of both searches. A pair is a form and one thing that it might become."""

from derived.rewrites import identities, small
from derived.rewrites.points import POINTS

print(f"{len(POINTS):8} inputs tried")
for findings in (small.search(), identities.search()):
    print(findings.family)
    for what, count in sorted(findings.counts.items()):
        print(f"{count:8} {what}")
