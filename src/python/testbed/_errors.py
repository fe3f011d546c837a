"""What can go wrong."""

from __future__ import annotations

import warnings
from pathlib import Path
from sys import _getframe
from types import FrameType
from typing import Iterable


class TestbedError(Exception):
    """A failure, with its `cause` and its `cure`."""

    __test__ = False  # pytest would take the name for that of a test.

    def __init__(self, cause: str, cure: str = "") -> None:
        super().__init__(cause, cure)
        self.cause = cause
        self.cure = cure

    def __str__(self) -> str:
        return f"{self.cause} {self.cure}".strip()


class BadInput(TestbedError, ValueError):
    """A setting, file, pattern or array that cannot be used."""


class DeviceFault(TestbedError):
    """A board, radio or instrument that is missing or does not behave."""


class LeaseLost(TestbedError):
    """The bench was taken away. The readings are stored, and the next `read` asks for it again."""


class ToolNotFound(TestbedError):
    """The `testbed` program cannot be found or started."""


class WrongVersion(TestbedError):
    """The tool or the service is of another release than this package."""


class BenchWarning(UserWarning):
    """Something that the bench noticed, or a reason not to trust a result."""


def of_exit_code(code: object, cause: str, cure: str) -> TestbedError:
    return (BadInput if code == 2 else DeviceFault if code == 3 else TestbedError)(cause, cure)


def warn(texts: Iterable[str]) -> None:
    """Warn at the caller's own line."""
    level, home = 1, str(Path(__file__).parent)
    frame: FrameType | None = _getframe()
    while frame is not None and frame.f_code.co_filename.startswith(home):
        level, frame = level + 1, frame.f_back
    for text in texts:
        warnings.warn(text, BenchWarning, stacklevel=level)
