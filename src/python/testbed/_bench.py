"""A bench of your own, or a turn on a shared one."""

from __future__ import annotations

import contextlib
import json
import os
import secrets
import threading
import urllib.parse
import weakref
from pathlib import Path
from typing import Any, Iterator, Mapping, Sequence

from numpy.typing import ArrayLike

from . import _settings, _version
from ._devices import Devices, Radio, Surface
from ._errors import BadInput, DeviceFault, TestbedError
from ._lease import Lease
from ._results import Reading, Result, Runs
from ._service import Service
from ._settings import Settings
from ._tool import Tool

# Limits protect a shared bench; one's own needs none.
_UNLIMITED = {
    "service.maxJobSeconds": None, "service.leaseIdleSeconds": 3600, "service.maxBodyBytes": 1 << 26,
    "service.maxChannels": 1 << 24, "service.maxSamples": 1 << 27, "service.maxIterations": 10_000_000,
}


class Bench:
    """Made by `open` or `connect`. It takes the bench at its first use, and keeps it until `release` or `close`."""

    def __init__(self, service: Service, experiment: Mapping[str, Any], devices: Devices,
                 owned: contextlib.ExitStack) -> None:
        self._service, self._experiment, self._devices = service, experiment, devices
        self._lease: Lease | None = None
        self._terms: dict[str, Any] | None = None
        self._turn = threading.RLock()
        self._end = weakref.finalize(self, _close, owned, os.getpid())
        #: The readings of the lease that was last given back.
        self.readings: Result | None = None

    def __enter__(self) -> Bench:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        # A failure to say goodbye must not hide the error that ended the block.
        with contextlib.suppress(TestbedError) if kind else contextlib.nullcontext():
            self.close()

    def __repr__(self) -> str:
        return f"<testbed.Bench at {self._service.url}{'' if self._end.alive else ', closed'}>"

    @property
    def rows(self) -> int:
        return int(self._known("rows"))

    @property
    def columns(self) -> int:
        return int(self._known("columns"))

    @property
    def elements(self) -> int:
        """N, the length of a pattern."""
        return self.rows * self.columns

    @property
    def state_count(self) -> int:
        """How many states an element has."""
        return int(self._known("stateCount"))

    def read(self, states: ArrayLike, *, references: bool | None = None) -> Reading:
        """A reading under the pattern `states[N]`, or under each of `states[K,N]`.

        With `references`, the bench's reference pattern is read too, and drift is taken out.
        That is the default for more than one pattern.
        """
        with self._using():
            lease = self._held()
            patterns = lease.patterns(states)
            try:
                return lease.read(patterns, references)
            except (BadInput, Warning):
                raise
            except BaseException:
                self._lease = None
                lease.drop()
                with contextlib.suppress(TestbedError):
                    self._service.ended(lease.id)
                raise

    def release(self, leave: ArrayLike | None = None) -> Result | None:
        """Give the bench back, safe or holding the pattern `leave`. Returns all that was read."""
        with self._using():
            lease = self._lease if leave is None else self._held()
            if lease is None:
                return None
            parting = None if leave is None else lease.patterns(leave)
            if parting is not None and parting.size != lease.elements:
                raise BadInput("Only one pattern can stay on.", f"Give leave as [{lease.elements}].")
            self._lease = None
            job = lease.release(None if parting is None else parting.ravel())
            self.readings = self._service.result(job) if job["status"] == "done" or job.get("exitCode") else None
            return self.readings

    def run(self, set: Settings = None) -> Result:
        """Do what `testbed run` does, with further settings for this job alone."""
        return self._job("runs", _settings.merged(self._experiment, set))

    def optimize(self, set: Settings = None) -> Result:
        """Do what `testbed optimize` does. The best pattern stays on, and is the result's "states"."""
        return self._job("optimizations", _settings.merged(self._experiment, set))

    def calibrate(self, script: str | os.PathLike[str] | Mapping[str, Any] = "standard",
                  set: Settings = None) -> Result:
        """Do what `testbed calibrate` does, with a script, its file, or the name of a ready one."""
        request = {"script": _json_or_name(script), "experiment": _settings.merged(self._experiment, set)}
        return self._job("calibrations", request)

    def runs(self, *, kind: str | None = None, status: str | None = None, where: str | Sequence[str] = (),
             sort: str | None = None, limit: int | None = None) -> Runs:
        """The jobs of this bench, as `testbed.runs` lists those of a folder."""
        query = {"kind": kind, "status": status, "where": where, "sort": sort, "compare": "true",
                 "limit": 2**31 - 1 if limit is None else limit}
        text = urllib.parse.urlencode({key: value for key, value in query.items() if value is not None}, doseq=True)
        with self._using():
            return Runs(self._service.get(f"/api/runs?{text}"))

    def close(self) -> None:
        """Give the bench back and, after `open`, end the tool."""
        try:
            if self._end.alive:
                self.release()
        finally:
            self._end()

    @contextlib.contextmanager
    def _using(self) -> Iterator[None]:
        if not self._end.alive:
            raise TestbedError("This bench is closed.", "Use it inside its `with` block, or open it again.")
        with self._turn:
            try:
                yield
            except DeviceFault as fault:
                raise fault from self._devices.take_error()

    def _held(self) -> Lease:
        if self._lease is None:
            self._lease = Lease(self._service, self._experiment)
            self._terms = self._lease.terms
        return self._lease

    def _known(self, key: str) -> Any:
        if self._terms is not None:
            return self._terms[key]
        with self._using():
            return self._held().terms[key]

    def _job(self, route: str, request: Mapping[str, Any]) -> Result:
        with self._using():
            # It is queued first, so that a request which is refused costs no lease.
            job_id = self._service.post(f"/api/{route}", request)["id"]
            try:
                self.release()
                job = self._service.ended(job_id)
            except BaseException:
                with contextlib.suppress(TestbedError):
                    self._service.cancel(job_id)
                raise
            return self._service.result(job).warned()


def open(experiment: str | os.PathLike[str] | None = None, *, set: Settings = None,
         surface: Surface | None = None, radio: Radio | None = None) -> Bench:
    """Start the tool for this program alone, on the bench of the working folder.

    `experiment` is a file or a ready one's name, and `set` has settings by dotted key.
    `surface` and `radio` are objects of your own, in place of the settings' drivers.
    """
    with contextlib.ExitStack() as owned:
        devices = owned.enter_context(Devices(surface, radio))
        token = secrets.token_hex(24)
        private = {"service.urls": "http://127.0.0.1:0", "service.tokenFile": None}
        options = [word for layer in (_UNLIMITED, devices.settings, set, private)
                   for word in _settings.as_options(layer)]
        named = [] if experiment is None else [os.fspath(experiment)]
        # .NET would otherwise wait some seconds before it optimises the code of a loop.
        environment = {"TESTBED_TOKEN": token, "DOTNET_TC_CallCountingDelayMs": "0"}
        tool = owned.enter_context(Tool(["serve", *named, "--private", *options], environment))
        listening = tool.answer()
        _version.require(listening.get("version"), f"The tool {tool.words[-1]}")
        service = Service(listening["url"], token, listening["runFolder"])
        owned.callback(service.close)
        bench = Bench(service, {}, devices, owned.pop_all())
    return bench


def connect(url: str = "http://127.0.0.1:5080", token: str | None = None, *,
            experiment: str | os.PathLike[str] | Mapping[str, Any] | None = None, set: Settings = None) -> Bench:
    """Use the bench of a running `testbed serve`. The token is by default that of $TESTBED_TOKEN."""
    with contextlib.ExitStack() as owned:
        service = Service(url, token or os.environ.get("TESTBED_TOKEN"))
        owned.callback(service.close)
        service.require_version()
        chosen = _json_or_name({} if experiment is None else experiment)
        if isinstance(chosen, str):
            ready = service.get("/api/experiments")
            if chosen not in ready:
                raise BadInput(f"{chosen!r} is neither a file nor an experiment of the service.",
                               f"It has {', '.join(ready)}.")
            chosen = dict(ready[chosen])
        bench = Bench(service, _settings.merged(chosen, set), Devices(None, None), owned.pop_all())
    return bench


def _close(owned: contextlib.ExitStack, owner: int) -> None:
    if os.getpid() == owner:
        owned.close()


def _json_or_name(given: str | os.PathLike[str] | Mapping[str, Any]) -> str | Mapping[str, Any]:
    if isinstance(given, Mapping):
        return given
    if not os.path.isfile(given):
        return os.fspath(given)
    try:
        return {**json.loads(Path(given).read_bytes())}
    except (ValueError, TypeError) as error:
        raise BadInput(f"{given} is no plain JSON object: {error}.", "Remove any comments, or give a dict.") from error
