"""Runs the examples, and the checks of the MATLAB package, in a folder that `testbed init` has written."""

import os
import re
import shutil
import subprocess
import sys
import threading
import tty

import numpy as np

from support import ROOT, InFolder, serve
from testbed import _tool


def output_of(*command, **environment):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, env={**os.environ, **environment})
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def example(name, *arguments):
    return output_of(sys.executable, shutil.copy(ROOT / "examples/python" / name, "."), *arguments)


def serial_device(answer):
    """A pseudo-terminal that answers each line."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)

    def talk():
        for line in open(ours, "rb", buffering=0):
            os.write(ours, answer(line.strip().decode()).encode() + b"\r\n")
    threading.Thread(target=talk, daemon=True).start()
    return os.ttyname(theirs)


class Python(InFolder):
    def test_the_loop_of_the_readme(self):
        loop, = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S)
        self.assertLess(len(loop.splitlines()), 10)
        self.assertRegex(output_of(sys.executable, "-c", loop), r"\d")

    def test_own_search(self):
        mine, theirs = map(float, re.findall(r"(\S+) dB", example("own_search.py")))
        self.assertLess(mine, theirs)

    def test_own_receiver(self):
        self.assertEqual(3, example("own_receiver.py").count("least_squares"))

    def test_arduino_and_meter(self):
        paths, signs = np.exp(2j * np.pi * np.random.default_rng(2).random(16)), np.ones(16)

        def sketch(line):
            signs[:] = [1 - 2 * int(digit) for digit in line]
            return "OK"
        meter = serial_device(lambda line: f"{20 * np.log10(abs(paths @ signs + 3)) - 60:.2f}")

        example("arduino_and_meter.py", serial_device(sketch), meter)

        best = max(np.abs((paths * turn).real).sum() + 3 * turn.real for turn in np.exp(1j * np.arange(0, 6.3, 0.01)))
        self.assertGreater(abs(paths @ signs + 3), 0.9 * best)


class Octave(InFolder):
    def test_the_example_and_the_package(self):
        _tool.call("init")
        os.environ["TESTBED_TOKEN"] = "0123456789abcdef0123"
        self.addCleanup(os.environ.pop, "TESTBED_TOKEN")
        tool, url = serve()
        with tool:
            output_of("octave-cli", "--norc", "--path", f"{ROOT}/examples/matlab:{ROOT}/tests/matlab", "--eval",
                      f"[mine, theirs] = own_search('{url}'); assert(mine < theirs); check_package('{url}');",
                      no_proxy="127.0.0.1")
