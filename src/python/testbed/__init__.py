"""Testbed from Python: read pattern after pattern, run jobs, decode, and sweep receivers of your own."""

from ._bench import Bench, connect, open
from ._devices import Radio, Surface
from ._errors import BadInput, BenchWarning, DeviceFault, LeaseLost, TestbedError, ToolNotFound, WrongVersion
from ._offline import decode, runs
from ._results import Reading, Result, Runs, load
from ._sweeps import needs_symbols, sweep
from ._version import VERSION as __version__

__all__ = [
    "BadInput", "Bench", "BenchWarning", "DeviceFault", "LeaseLost", "Radio", "Reading", "Result", "Runs", "Surface",
    "TestbedError", "ToolNotFound", "WrongVersion", "__version__",
    "connect", "decode", "load", "needs_symbols", "open", "runs", "sweep",
]
