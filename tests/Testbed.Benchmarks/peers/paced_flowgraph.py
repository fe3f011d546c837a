"""A flowgraph that returns what Testbed sends at the sample rate, as a pair of radios would."""

import sys
import time

import numpy as np
from gnuradio import gr

sys.path.insert(0, sys.argv.pop(1))
import link  # noqa: E402

CHANNELS, PACKET = 2, 1000


class Converter(gr.sync_block):
    """GNU Radio's throttle will not do: it makes up for the time before Testbed connected, so holds nothing back."""

    def __init__(self, rate):
        super().__init__("converter", [np.complex64] * CHANNELS, [np.complex64] * CHANNELS)
        self.rate = rate
        self.due = 0.0

    def work(self, inputs, outputs):
        count = min(PACKET, len(outputs[0]))
        self.due = max(self.due, time.monotonic() - 0.005) + count / self.rate
        time.sleep(max(0, self.due - time.monotonic()))
        for output, samples in zip(outputs, inputs):
            output[:count] = samples[:count]
        return count


options = link.parser(__doc__).parse_args()
graph = gr.top_block()
converter = Converter(options.sample_rate)
source, sink = link.from_testbed(graph, options, CHANNELS), link.to_testbed(graph, options, CHANNELS)
for channel in range(CHANNELS):
    graph.connect((source, channel), (converter, channel), (sink, channel))
link.run(graph)
