#!/usr/bin/env python3
"""A USRP, or several behind one clock, as Testbed's zmq radio. Not yet tried on hardware."""

import numpy as np
import pmt
from gnuradio import gr, uhd
from numpy.typing import NDArray

import link

Samples = list[NDArray[np.complex64]]


class FreshTime(gr.sync_block):  # type: ignore[misc]
    """Gives the transmit stream a new start time whenever it has run dry.

    With several channels GNU Radio stamps the samples as if they had flowed since the flowgraph started, and the
    USRP drops those that are late. Testbed starts sending later, and stops between runs.
    """

    DELAY_SECONDS = 0.02
    MARGIN_SECONDS = 0.002

    def __init__(self, radio: uhd.usrp_sink, channels: int, rate: float) -> None:
        super().__init__("fresh time", [np.complex64] * channels, [np.complex64] * channels)
        self.radio = radio
        self.rate = rate
        self.due = -np.inf

    def work(self, inputs: Samples, outputs: Samples) -> int:
        now = self.radio.get_time_now().get_real_secs()
        if self.due < now + self.MARGIN_SECONDS:
            self.due = now + self.DELAY_SECONDS
            time = pmt.make_tuple(pmt.from_uint64(int(self.due)), pmt.from_double(self.due % 1))
            self.add_item_tag(0, self.nitems_written(0), pmt.intern("tx_time"), time)
        for output, samples in zip(outputs, inputs):
            output[:] = samples
        self.due += len(outputs[0]) / self.rate
        return len(outputs[0])


def tune(radio: uhd.usrp_block, channels: int, rate: float, frequency: float, gain: float, antenna: str) -> None:
    radio.set_samp_rate(rate)
    if abs(radio.get_samp_rate() / rate - 1) > 1e-6:
        raise SystemExit(f"The USRP runs at {radio.get_samp_rate()} samples a second. Use that rate here and in Testbed.")
    for channel in range(channels):
        # The oscillator's leakage crosses the surface like a signal, so it is tuned out of the band.
        radio.set_center_freq(uhd.tune_request(frequency, rate), channel)
        radio.set_gain(gain, channel)
        radio.set_antenna(antenna, channel)


def main() -> None:
    parser = link.parser(__doc__)
    parser.add_argument("--device", required=True, help="UHD's device arguments, such as type=b200")
    parser.add_argument("--frequency", type=float, required=True, help="in Hz")
    parser.add_argument("--transmit-antennas", type=int, default=1, help="transmitAntennas")
    parser.add_argument("--receive-antennas", type=int, default=1, help="receiveAntennas")
    parser.add_argument("--transmit-gain", type=float, default=0, help="in dB")
    parser.add_argument("--receive-gain", type=float, default=20, help="in dB")
    parser.add_argument("--clock", choices=["internal", "external", "gpsdo"], default="internal", help="of clock and time")
    options = parser.parse_args()

    graph = gr.top_block("Testbed USRP")
    sending, receiving = options.transmit_antennas, options.receive_antennas
    transmitter = uhd.usrp_sink(options.device, uhd.stream_args(cpu_format="fc32", channels=list(range(sending))), "")
    receiver = uhd.usrp_source(options.device, uhd.stream_args(cpu_format="fc32", channels=list(range(receiving))))
    if options.clock != "internal":
        receiver.set_clock_source(options.clock, uhd.ALL_MBOARDS)
        receiver.set_time_source(options.clock, uhd.ALL_MBOARDS)
    tune(transmitter, sending, options.sample_rate, options.frequency, options.transmit_gain, "TX/RX")
    tune(receiver, receiving, options.sample_rate, options.frequency, options.receive_gain, "RX2")
    if options.clock != "internal":
        receiver.set_time_unknown_pps(uhd.time_spec(0))
    elif receiver.get_num_mboards() == 1:
        # An N210 has no second pulse of its own, and one device needs none.
        receiver.set_time_now(uhd.time_spec(0), uhd.ALL_MBOARDS)
    else:
        raise SystemExit("Several USRPs need one clock and one second pulse. Connect both, and use --clock external.")

    source, sink = link.from_testbed(graph, options, sending), link.to_testbed(graph, options, receiving)
    stamps = [FreshTime(transmitter, sending, options.sample_rate)] if sending > 1 else []
    for channel in range(sending):
        graph.connect(*((block, channel) for block in (source, *stamps, transmitter)))
    for channel in range(receiving):
        graph.connect((receiver, channel), (sink, channel))
    link.run(graph)


if __name__ == "__main__":
    main()
