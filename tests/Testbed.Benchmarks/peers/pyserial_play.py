"""Plays a list of `!0x…` lines on an Open Source RIS as fast as pyserial can, and prints the seconds."""

import sys
import time
from pathlib import Path

import serial


def play(port: str, lines: list[bytes]) -> float:
    with serial.Serial(port, 115200, timeout=10) as board:
        start = time.perf_counter()
        for line in lines:
            board.write(line)
            # One read of known length; readline takes a byte at a time, and is slower.
            if board.read(4) != b"#OK\n":
                sys.exit("The board did not acknowledge.")
        return time.perf_counter() - start


if __name__ == "__main__":
    print(play(sys.argv[1], Path(sys.argv[2]).read_bytes().splitlines(keepends=True)))
