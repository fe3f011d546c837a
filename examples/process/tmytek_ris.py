"""A TMYTEK RIS module as a Testbed surface, through the maker's tlkcore library.

    testbed surface info --driver process --set surface.command="python3 tmytek_ris.py SERIAL"

It has been run only against a mock of that library. docs/own-devices.md describes the protocol.
"""

import argparse
import os
import sys
from typing import Any


class Refused(Exception):
    """The library gave another code than OK."""


class Module:
    """One module of 1-bit elements."""

    def __init__(self, serial: str, module: int, address: list[str] | None) -> None:
        import tlkcore  # type: ignore[import]

        self.ok = tlkcore.RetCode.OK
        self.service = tlkcore.TLKCoreService()
        self.serial, self.module = serial, module
        if address:
            self.call("initDev", sn=serial, address=address[0], dev_type=int(address[1]))
        else:
            self.call("scanDevices", interface=tlkcore.DevInterface.ALL)
            self.call("initDev", serial)
        held = self.call("getRISPattern", serial, module)
        self.rows, self.columns = len(held), len(held[0])

    def call(self, name: str, *arguments: Any, **options: Any) -> Any:
        result = getattr(self.service, name)(*arguments, **options)
        if result.RetCode != self.ok:
            raise Refused(f"{name} gave {result.RetCode}: {result.RetMsg}")
        return result.RetData

    def apply(self, states: list[int]) -> None:
        rows = [states[start:start + self.columns] for start in range(0, len(states), self.columns)]
        self.call("setRISPattern", self.serial, rows if self.module == 1 else {self.module: rows})
        if self.call("getRISPattern", self.serial, self.module) != rows:
            raise Refused("the pattern read back is not the one sent")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("serial")
    parser.add_argument("--module", type=int, default=1)
    parser.add_argument("--at", nargs=2, metavar=("ADDRESS", "TYPE"), help="connect without searching the network")
    options = parser.parse_args()

    # The library logs to standard output, so the answers get a copy of it and all else goes to standard error.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    board = Module(options.serial, options.module, options.at)
    for line in sys.stdin:
        request, *words = line.split()
        try:
            if request == "hello":
                answer = f"ok rows={board.rows} columns={board.columns} states=2 serial={board.serial}"
            elif request == "apply":
                board.apply([int(word) for word in words])
                answer = "ok"
            else:
                answer = f"error {request} is not known"
        except Refused as refusal:
            answer = "error " + " ".join(str(refusal).split())
        print(answer, file=answers, flush=True)
    board.service.DeInitDev(board.serial)


if __name__ == "__main__":
    main()
