"""Finds, starts and ends the `testbed` program."""

from __future__ import annotations

import json
import os
import shlex
import shutil
import subprocess
import tempfile
import weakref
from typing import Any, Mapping, Sequence

from . import _errors, _version
from ._errors import TestbedError, ToolNotFound

_PATIENCE_SECONDS = 30
_running: weakref.WeakSet[Tool] = weakref.WeakSet()
_checked: set[tuple[str, ...]] = set()


def find() -> list[str]:
    """The words that start the tool: from $TESTBED, or else from the path."""
    given = os.environ.get("TESTBED", "").strip()
    words = [given] if os.path.isfile(given) else shlex.split(given, posix=os.name != "nt") or ["testbed"]
    if words[0].endswith(".dll") and os.path.isfile(words[0]):
        words.insert(0, "dotnet")
    program = shutil.which(words[0])
    if program is None:
        raise ToolNotFound(
            f"TESTBED is {given!r}, but there is no program {words[0]!r}." if given
            else "There is no program 'testbed' on the path.",
            "Install it with `dotnet tool install --global Testbed`, as its README shows,"
            " or set the environment variable TESTBED to its path.")
    return [program, *words[1:]]


def require_version(words: Sequence[str]) -> None:
    if tuple(words) in _checked:
        return
    try:
        asked = subprocess.run([*words, "--version"], stdin=subprocess.DEVNULL, capture_output=True,
                               text=True, errors="replace", timeout=2 * _PATIENCE_SECONDS)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise _unusable(words, str(error)) from error
    if asked.returncode != 0:
        raise _unusable(words, asked.stderr or asked.stdout)
    _version.require(asked.stdout.strip()[:80], f"The tool {words[-1]}")
    _checked.add(tuple(words))


def call(*arguments: str) -> dict[str, Any]:
    """Run a command to its end, and return what it prints."""
    require_version(find())
    with Tool(arguments) as tool:
        return tool.answer()


class Tool:
    """A command that is running. Ctrl+C does not reach it, so that it is always stopped in good order."""

    def __init__(self, arguments: Sequence[str], environment: Mapping[str, str] | None = None) -> None:
        self.words = find()
        self._arguments = arguments
        self._errors = tempfile.TemporaryFile()
        try:
            self._process = subprocess.Popen(
                [*self.words, *arguments, "--json"], env={**os.environ, **(environment or {})},
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._errors, start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0))
        except OSError as error:
            self._errors.close()
            raise _unusable(self.words, str(error)) from error
        assert self._process.stdin is not None and self._process.stdout is not None
        self._input, self.output = self._process.stdin, self._process.stdout
        _running.add(self)

    def __enter__(self) -> Tool:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def answer(self) -> dict[str, Any]:
        """The one JSON object that a command prints; an error in it is raised."""
        lines = []
        for line in self.output:
            lines.append(line)
            if line.rstrip() == b"}":
                break
        try:
            answer: dict[str, Any] = {**json.loads(b"".join(lines))}
        except (ValueError, TypeError):
            require_version(self.words)
            raise TestbedError(f"The tool gave no result: {self._last_words()}",
                               f"Try it by hand: testbed {shlex.join(self._arguments)}") from None
        if "exitCode" not in answer or "error" not in answer:
            return answer
        if any(f"'{word}'" in answer["error"] for word in ("--private", "--receiver-at", "--export", "runs")):
            raise _version.mismatch(f"The tool {self.words[-1]}", "an older version")
        raise _errors.of_exit_code(answer["exitCode"], answer["error"], answer["cure"])

    def stop(self) -> None:
        """Ask it to make the bench safe and end, and wait for that."""
        _running.discard(self)
        self._input.close()
        if os.name != "nt" or "--private" not in self._arguments:
            self._process.terminate()
        try:
            self._process.wait(_PATIENCE_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
            _errors.warn(["The tool did not stop, and was killed. Check that the transmitter is off."])
        finally:
            self.output.close()
            self._errors.close()

    def _last_words(self) -> str:
        self._errors.seek(0)
        return self._errors.read()[-2000:].decode(errors="replace").strip() or "it printed nothing."


def _unusable(words: Sequence[str], reason: str) -> ToolNotFound:
    return ToolNotFound(f"`{shlex.join(words)}` cannot be started: {reason.strip()[-1000:]}",
                        "Check that .NET 10 is installed, and that TESTBED, if it is set, names the testbed program.")


def _disown() -> None:
    # The tool ends when its input closes, so a forked worker must not keep that open.
    for tool in list(_running):
        tool._input.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
