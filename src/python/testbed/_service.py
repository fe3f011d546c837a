"""Requests to a running service."""

from __future__ import annotations

import http.client
import json
import time
import urllib.parse
from typing import Any

from . import _errors, _settings, _version
from ._errors import BadInput, DeviceFault, LeaseLost, TestbedError
from ._results import Result
from ._wire import Wire

_CONNECT_SECONDS = 10
_JSON = "application/json"
# The service closes a connection that has been quiet for about twice as long.
_FRESH_SECONDS = 60
_KINDS = {400: BadInput, 409: LeaseLost, 413: BadInput, 503: DeviceFault}


class Service:
    """One connection, which is kept open, since a loop's speed depends on that."""

    def __init__(self, url: str, token: str | None, local_folder: str | None = None) -> None:
        self.url = url
        self._folder = local_folder
        self._headers = {"Authorization": f"Bearer {token.strip()}"} if token else {}
        self._wire: Wire | None = None
        self._used = 0.0
        try:
            self._parts = urllib.parse.urlsplit(url if "://" in url else f"http://{url}")
            usable = self._parts.scheme in ("http", "https") and self._parts.hostname and self._parts.port != 0
        except ValueError:
            usable = False
        if not usable:
            raise BadInput(f"{url!r} is no address of a service.", "Write it as http://127.0.0.1:5080.")
        if token and not (token.strip().isascii() and token.strip().isprintable()):
            raise BadInput("The token holds a line break or a letter beyond ASCII.", "Copy it again.")
        self._prefix = self._parts.path.rstrip("/")

    def require_version(self) -> None:
        status, body = self._exchange("GET", "/health")
        if status in (401, 403):
            raise self._problem(status, body)
        health = _object(body)
        if "status" not in health or status not in (200, 503):
            raise TestbedError(f"What answers at {self.url} is not Testbed.", "Give the address that `serve` printed.")
        _version.require(health.get("version"), f"The service at {self.url}")

    def send(self, method: str, path: str, body: bytes = b"", kind: str = _JSON) -> bytes:
        status, answer = self._exchange(method, path, body, kind)
        if status >= 300:
            raise self._problem(status, answer)
        return answer

    def get(self, path: str) -> Any:
        return json.loads(self.send("GET", path))

    def post(self, path: str, body: object = None) -> Any:
        return json.loads(self.send("POST", path, _settings.to_json(body or {}).encode()))

    def stream(self, path: str) -> tuple[http.client.HTTPConnection, http.client.HTTPResponse]:
        """An answer that goes on, over a connection of its own."""
        connection = self._connect()
        try:
            connection.request("GET", self._prefix + path, headers=self._headers)
            return connection, connection.getresponse()
        except (OSError, http.client.HTTPException) as error:
            connection.close()
            raise self.unreachable(error) from error

    def ended(self, job_id: str) -> dict[str, Any]:
        """The job, once it is neither waiting nor running."""
        pause = 0.005
        while True:
            job: dict[str, Any] = self.get(f"/api/runs/{job_id}")
            if job["status"] not in ("queued", "running"):
                return job
            time.sleep(pause)
            pause = min(1.2 * pause, 0.2)

    def cancel(self, job_id: str) -> None:
        """End a job, if it has not ended by itself, and wait until its devices are safe."""
        self._exchange("POST", f"/api/runs/{job_id}/cancel")
        self.ended(job_id)

    def result(self, job: dict[str, Any]) -> Result:
        if job["status"] != "done":
            raise failure(job)
        if self._folder is not None:
            return Result.of_folder(f"{self._folder}/{job['id']}")
        names = [name for name in job["files"] if Result.uses(name)]
        return Result(job["result"], {name: self.send("GET", f"/api/runs/{job['id']}/files/{name}") for name in names})

    def close(self) -> None:
        if self._wire is not None:
            self._wire.close()

    def unreachable(self, reason: object) -> TestbedError:
        return TestbedError(f"The service at {self.url} does not answer: {reason}.",
                            "Check that `testbed serve` runs there, or open the bench again.")

    def _connect(self) -> http.client.HTTPConnection:
        kind = http.client.HTTPSConnection if self._parts.scheme == "https" else http.client.HTTPConnection
        host, port = self._parts.hostname or "", self._parts.port
        connection: http.client.HTTPConnection = kind(host, port, timeout=_CONNECT_SECONDS)
        try:
            connection.connect()
        except OSError as error:
            raise self.unreachable(error) from error
        # A list of patterns, or a place in the queue, may take hours.
        connection.sock.settimeout(None)
        return connection

    def _exchange(self, method: str, path: str, body: bytes = b"", kind: str = _JSON) -> tuple[int, bytes]:
        if self._wire is None or self._wire.closed or time.monotonic() - self._used > _FRESH_SECONDS:
            self.close()
            self._wire = Wire(self._connect().sock, {"Host": self._parts.netloc, **self._headers})
        try:
            return self._wire.exchange(method, self._prefix + path, body, kind)
        except BaseException as error:
            # Also after Ctrl+C, when the answer is still to come.
            self.close()
            if isinstance(error, OSError):
                raise self.unreachable(error) from error
            raise
        finally:
            self._used = time.monotonic()

    def _problem(self, status: int, body: bytes) -> TestbedError:
        if status == 401:
            return BadInput(f"The service at {self.url} needs its token, and got none or another.",
                            "Give token=, or set the environment variable TESTBED_TOKEN.")
        problem = _object(body)
        detail = problem.get("detail") or f"The service answered with status {status}."
        return _KINDS.get(status, TestbedError)(problem.get("cause", detail), problem.get("cure", ""))


def failure(job: dict[str, Any]) -> TestbedError:
    """Why a job is not done."""
    cure = job.get("cure") or ""
    cause = job["error"] or f"The job {job['id']} was {job['status']}."
    return _errors.of_exit_code(job.get("exitCode"), cause.removesuffix(cure).strip(), cure)


def _object(body: bytes) -> dict[str, Any]:
    try:
        return {**json.loads(body)}
    except (ValueError, TypeError):
        return {}
