"""A search of your own against `optimize`: flip one element at a time, and keep each flip that helps."""

import numpy as np

import testbed

with testbed.open("one-bit") as bench:
    states = np.zeros(bench.elements, int)
    best = bench.read(states).power_db
    for element in range(bench.elements):
        states[element] ^= 1
        power = bench.read(states).power_db
        if power > best:
            best = power
        else:
            states[element] ^= 1

    result = bench.optimize()

    # Fresh readings of both, since the best of many noisy ones flatters the search.
    mine, theirs = bench.read([states, result["states"]]).power_db
    print(f"own search: {mine:.2f} dB from {bench.elements + 1} readings")
    print(f"optimize:   {theirs:.2f} dB from {result['readings']} readings")
