"""An Arduino board and a power meter, both by pyserial: arduino_and_meter.py BOARD_PORT METER_PORT

The sketch takes a line with a digit for each element, and answers OK. The meter answers READ? in dBm.
"""

import sys
import time
from typing import Any

import serial
from numpy.typing import NDArray

import testbed


class Board:
    rows, columns, phases_deg = 4, 4, (0, 180)

    def __init__(self, port: str) -> None:
        self.line = serial.Serial(port, 115200, timeout=2)
        time.sleep(2)  # Opening the port resets an Arduino.
        self.line.reset_input_buffer()

    def apply(self, states: NDArray[Any]) -> None:
        self.line.write("".join(map(str, states)).encode() + b"\n")
        if (answer := self.line.readline().strip()) != b"OK":
            raise OSError(f"The board answered {answer!r}.")


class Meter:
    def __init__(self, port: str) -> None:
        self.line = serial.Serial(port, 9600, timeout=2)

    def read(self) -> float:
        self.line.write(b"READ?\n")
        return float(self.line.readline())


if len(sys.argv) != 3:
    sys.exit(__doc__)
with testbed.open(surface=Board(sys.argv[1]), radio=Meter(sys.argv[2])) as bench:
    result = bench.optimize()
    print(f"{result['pattern']} gains {result['measuredGainDb']:.1f} dB; see {result['folder']}")
