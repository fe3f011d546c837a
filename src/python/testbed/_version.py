"""The package and the tool are released together."""

from __future__ import annotations

from ._errors import WrongVersion

VERSION = "0.1.0"


def require(theirs: object, what: str) -> None:
    """Refuse a tool or service whose first two version numbers are not ours."""
    if str(theirs).split(".")[:2] != VERSION.split(".")[:2]:
        raise mismatch(what, f"version {theirs}" if theirs else "an older version")


def mismatch(what: str, version: str) -> WrongVersion:
    return WrongVersion(
        f"{what} is of {version}, and this Python package is of version {VERSION}.",
        "Install both from one release; `testbed init` writes the package that belongs to a tool.")
