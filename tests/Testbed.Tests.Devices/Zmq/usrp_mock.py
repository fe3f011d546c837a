"""Runs flowgraphs/usrp.py under GNU Radio's scheduler, with a mock of an N210-like USRP that has two channels.

The sink stamps samples as gr-uhd does, and drops late ones as the FPGA does. The device's clock stands still except
for two long pauses, so nothing depends on the speed of this machine. Prints the samples sent and dropped.
"""

import runpy
import sys
from unittest import mock

import numpy as np
import pmt
from gnuradio import blocks, gr, uhd

sys.dont_write_bytecode = True
sys.path.insert(0, sys.argv[1])
import link  # noqa: E402

RATE, COUNT = 1e6, 30000
clock = {"now": 0.0}
feed = []


class Sink(gr.sync_block):
    def __init__(self):
        super().__init__("usrp", [np.complex64] * 2, [])
        self.stamp = clock["now"] + 0.15
        self.sent = self.dropped = 0
        self.set_samp_rate = self.set_center_freq = self.set_gain = self.set_antenna = lambda *_: None
        self.get_samp_rate = lambda: RATE
        self.get_time_now = lambda: uhd.time_spec(clock["now"])

    def work(self, inputs, outputs):
        count = len(inputs[0])
        for tag in self.get_tags_in_window(0, 0, count, pmt.intern("tx_time")):
            if tag.offset > self.nitems_read(0):
                count = min(count, tag.offset - self.nitems_read(0))
            else:
                self.stamp = sum(pmt.to_python(tag.value))
        assert (inputs[0][:count] == 1).all() and (inputs[1][:count] == 2).all()
        self.sent += count * (self.stamp >= clock["now"])
        self.dropped += count * (self.stamp < clock["now"])
        self.stamp += count / RATE
        return count


def from_testbed(graph, options, channels):
    feed.append(blocks.vector_source_c([1, 2] * COUNT, vlen=2))
    split = blocks.vector_to_streams(gr.sizeof_gr_complex, 2)
    graph.connect(feed[0], split)
    return split


def run(graph):
    for _ in range(2):
        clock["now"] += 60.7
        feed[0].rewind()
        graph.run()


sink = Sink()
source = blocks.vector_source_c([0])
receiver = mock.Mock(spec=uhd.usrp_source, to_basic_block=source.to_basic_block)
receiver.get_samp_rate.return_value = RATE
receiver.get_num_mboards.return_value = 1
receiver.set_time_unknown_pps.side_effect = RuntimeError("Board 0 may not be getting a PPS signal!")
uhd.usrp_sink, uhd.usrp_source = lambda *_: sink, lambda *_: receiver
link.from_testbed, link.to_testbed, link.run = from_testbed, lambda *_: blocks.null_sink(gr.sizeof_gr_complex), run
sys.argv = ["usrp", "--device", "mock", "--frequency", "5e9", "--transmit", "a", "--receive", "b"]
sys.argv += ["--transmit-antennas", "2"]
runpy.run_module("usrp", run_name="__main__")
print(sink.sent, sink.dropped)
