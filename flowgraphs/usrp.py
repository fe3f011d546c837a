#!/usr/bin/env python3
"""A USRP, or several behind one clock, as Testbed's zmq radio. Not yet tried on hardware."""

from gnuradio import gr, uhd

import link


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
    parser.add_argument("--clock", choices=["internal", "external", "gpsdo"], default="internal", help="the source of clock and time")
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
    receiver.set_time_unknown_pps(uhd.time_spec(0))

    source, sink = link.from_testbed(graph, options, sending), link.to_testbed(graph, options, receiving)
    for channel in range(sending):
        graph.connect((source, channel), (transmitter, channel))
    for channel in range(receiving):
        graph.connect((receiver, channel), (sink, channel))
    link.run(graph)


if __name__ == "__main__":
    main()
