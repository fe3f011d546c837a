"""What the tests of the Python package share. They need the package on the path, and the tool in $TESTBED."""

import os
import subprocess
import sys
import tempfile
import time
import unittest
import warnings
from pathlib import Path

import numpy as np

import testbed
from testbed import _tool

ROOT = Path(__file__).resolve().parents[2]


class InFolder(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.addClassCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)

    def setUp(self):
        warnings.simplefilter("ignore", testbed.BenchWarning)

    def start(self, script, *arguments):
        child = subprocess.Popen([sys.executable, "-c", script, *arguments], stdout=subprocess.PIPE, text=True,
                                 start_new_session=True)
        self.addCleanup(child.stdout.close)
        self.addCleanup(child.wait)
        self.addCleanup(child.kill)
        return child


class Link:
    """A board and a radio in one object, with a channel that the tests know."""

    rows, columns, phases_deg = 2, 4, [0, 180]

    def __init__(self, shape=(), power=False):
        random = np.random.default_rng(5)
        self.paths = random.normal(size=(*shape, 9)) + 1j * random.normal(size=(*shape, 9))
        self.power, self.states, self.on = power, None, False

    def apply(self, states):
        self.states = states

    def channel(self, states):
        return self.paths @ np.append(1 - 2 * np.asarray(states), 1)

    def read(self):
        self.on = True
        return 20 * np.log10(abs(self.channel(self.states))) if self.power else self.channel(self.states)

    def off(self):
        self.on = False


def serve(*arguments):
    """A shared service, its address, and the means to end it."""
    tool = _tool.Tool(["serve", "--urls", "http://127.0.0.1:0", *arguments])
    return tool, tool.answer()["url"]


def until(holds):
    deadline = time.monotonic() + 180
    while not holds():
        assert time.monotonic() < deadline, "still waiting"
        time.sleep(0.02)


def processes_in(folder):
    """Those whose working folder it is, but for this one."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if os.readlink(process / "cwd") == str(folder) and int(process.name) != os.getpid():
                found.append(process.name)
        except OSError:
            pass
    return found
