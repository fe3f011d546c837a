"""The least that a radio behind the process driver needs. Put your own library in read_dbm.

    testbed measure --random 10 --set radio.driver=process --set radio.command="python3 power_meter.py"
"""

import random
import sys


def read_dbm() -> float:
    """A reading that begins now. This one is only noise."""
    return random.gauss(-90, 1)


for request in sys.stdin:
    if request.startswith("hello"):
        print("ok reads=power identity=made-up noise", flush=True)
    elif request.startswith("read"):
        print("ok", read_dbm(), flush=True)
    else:
        print("ok", flush=True)
