#!/usr/bin/env python3
"""GNU Radio's channel model in place of hardware. Run Testbed with radio.zmq.simulateChannel=true."""

from gnuradio import blocks, channels, gr

import link


def main() -> None:
    parser = link.parser(__doc__)
    parser.add_argument("--antennas", type=int, default=1, help="receiveAntennas")
    parser.add_argument("--delay", type=int, default=777, help="in samples")
    parser.add_argument("--carrier-offset", type=float, default=2500, help="in Hz")
    parser.add_argument("--clock-ppm", type=float, default=20, help="how much faster the receiver's clock runs")
    parser.add_argument("--noise", type=float, default=0.003, help="RMS, with full scale at 1")
    parser.add_argument("--gain", type=float, default=1, help="of the signal, as an amplitude")
    parser.add_argument("--taps", type=complex, nargs="+", default=[1], help="of the echoes, one a sample, such as 1 0 0.3j")
    options = parser.parse_args()

    graph = gr.top_block("Testbed channel model")
    source = link.from_testbed(graph, options, options.antennas)
    sink = link.to_testbed(graph, options, options.antennas)
    for antenna in range(options.antennas):
        model = channels.channel_model(
            noise_voltage=options.noise,
            frequency_offset=options.carrier_offset / options.sample_rate,
            epsilon=1 / (1 + options.clock_ppm * 1e-6),
            taps=[options.gain * tap for tap in options.taps],
            noise_seed=antenna + 1,
        )
        # No throttle: Testbed sends at about the sample rate.
        graph.connect((source, antenna), blocks.delay(gr.sizeof_gr_complex, options.delay), model, (sink, antenna))
    link.run(graph)


if __name__ == "__main__":
    main()
