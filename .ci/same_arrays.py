"""Checks that the arrays under each further folder are those under the first, to 1e-9 of each array's size."""

import sys
from pathlib import Path

import numpy as np

TOLERANCE = 1e-9


def differences(reference: Path, other: Path) -> dict[str, float]:
    found = {}
    for path in sorted(reference.rglob("*.npz")):
        name = path.relative_to(reference)
        with np.load(path) as expected, np.load(other / name) as actual:
            for key in {*expected.files, *actual.files} - {"time"}:
                wanted, got = expected[key], actual[key]
                if wanted.shape != got.shape or wanted.dtype.kind not in "fc":
                    found[f"{name}:{key}"] = 0.0 if np.array_equal(wanted, got) else np.inf
                else:
                    error = np.linalg.norm(got - wanted) / (np.linalg.norm(wanted) or 1.0)
                    found[f"{name}:{key}"] = float(np.nan_to_num(error, nan=np.inf))
    return found


def main() -> int:
    reference, *others = map(Path, sys.argv[1:])
    worst = 0.0
    for other in others:
        found = differences(reference, other)
        print(f"{other.name}: {len(found)} arrays differ from {reference.name} by at most {max(found.values()):.1e}")
        for name, error in found.items():
            if error > TOLERANCE:
                print(f"  {name}: {error:.1e}")
        worst = max(worst, *found.values())
    return int(worst > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
