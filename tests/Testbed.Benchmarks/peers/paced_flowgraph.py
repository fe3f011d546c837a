"""A flowgraph that returns what Testbed sends at the sample rate, as a pair of radios would."""

import sys

from gnuradio import blocks, gr

sys.path.insert(0, sys.argv.pop(1))
import link  # noqa: E402

CHANNELS = 2
options = link.parser(__doc__).parse_args()
graph = gr.top_block()
source, sink = link.from_testbed(graph, options, CHANNELS), link.to_testbed(graph, options, CHANNELS)
for channel in range(CHANNELS):
    converter = blocks.throttle(gr.sizeof_gr_complex, options.sample_rate)
    converter.set_max_noutput_items(1000)
    graph.connect((source, channel), converter, (sink, channel))
link.run(graph)
