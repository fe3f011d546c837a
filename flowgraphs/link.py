"""The two ZeroMQ ends that every Testbed flowgraph has, and its command line."""

import argparse
import signal
from types import FrameType

from gnuradio import blocks, gr, zeromq


def parser(description: str) -> argparse.ArgumentParser:
    """The options of all flowgraphs; each names the Testbed setting that it must agree with."""
    options = argparse.ArgumentParser(description=description, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    options.add_argument("--transmit", required=True, help="radio.zmq.transmit, such as tcp://127.0.0.1:5555")
    options.add_argument("--receive", required=True, help="radio.zmq.receive, such as tcp://127.0.0.1:5556")
    options.add_argument("--sample-rate", type=float, default=1e6, help="radio.waveform.sampleRateHz")
    options.add_argument("--receive-pattern", choices=["push-pull", "pub-sub"], default="push-pull", help="radio.zmq.receivePattern")
    options.add_argument("--transmit-pattern", choices=["push-pull", "pub-sub"], default="push-pull", help="radio.zmq.transmitPattern")
    options.add_argument("--receive-tags", action=argparse.BooleanOptionalAction, default=True, help="radio.zmq.receiveTags")
    options.add_argument("--transmit-tags", action=argparse.BooleanOptionalAction, default=False, help="radio.zmq.transmitTags")
    return options


def from_testbed(graph: gr.top_block, options: argparse.Namespace, channels: int) -> gr.basic_block:
    """A block with one output for each channel that Testbed sends."""
    kind = zeromq.sub_source if options.transmit_pattern == "pub-sub" else zeromq.pull_source
    split = blocks.vector_to_streams(gr.sizeof_gr_complex, channels)
    graph.connect(kind(gr.sizeof_gr_complex, channels, options.transmit, 100, options.transmit_tags), split)
    return split


def to_testbed(graph: gr.top_block, options: argparse.Namespace, channels: int) -> gr.basic_block:
    """A block with one input for each receive antenna. One socket carries them all, so they stay in step."""
    kind = zeromq.pub_sink if options.receive_pattern == "pub-sub" else zeromq.push_sink
    join = blocks.streams_to_vector(gr.sizeof_gr_complex, channels)
    sink = kind(gr.sizeof_gr_complex, channels, options.receive, 100, options.receive_tags)
    graph.connect(join, sink)
    print("receive", sink.last_endpoint(), flush=True)
    return join


def run(graph: gr.top_block) -> None:
    """Runs until Ctrl+C or SIGTERM."""

    def stop(number: int, frame: FrameType | None) -> None:
        graph.stop()

    signal.signal(signal.SIGINT, stop)
    signal.signal(signal.SIGTERM, stop)
    graph.run()
