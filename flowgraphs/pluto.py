#!/usr/bin/env python3
"""An ADALM-Pluto as Testbed's zmq radio, with one antenna each way. Not yet tried on hardware."""

from gnuradio import gr, iio

import link


def main() -> None:
    parser = link.parser(__doc__)
    parser.add_argument("--device", required=True, help="the IIO context, as iio_info -s lists it")
    parser.add_argument("--frequency", type=float, required=True, help="in Hz")
    parser.add_argument("--attenuation", type=float, default=30, help="of the transmitter, in dB")
    parser.add_argument("--receive-gain", type=float, default=20, help="in dB")
    parser.add_argument("--buffer", type=int, default=4096, help="in samples; radio.zmq.leadMs must span four or more")
    options = parser.parse_args()

    graph = gr.top_block("Testbed Pluto")
    transmitter = iio.fmcomms2_sink_fc32(options.device, [True, True], options.buffer, False)
    receiver = iio.fmcomms2_source_fc32(options.device, [True, True], options.buffer)
    for radio in (transmitter, receiver):
        radio.set_len_tag_key("")
        radio.set_frequency(int(options.frequency))
        radio.set_samplerate(int(options.sample_rate))
        radio.set_filter_params("Auto", "", 0, 0)
    transmitter.set_attenuation(0, options.attenuation)
    # Automatic gain would undo the very differences between patterns that are measured.
    receiver.set_gain_mode(0, "manual")
    receiver.set_gain(0, options.receive_gain)
    receiver.set_quadrature(True)
    receiver.set_rfdc(True)
    receiver.set_bbdc(True)

    graph.connect(link.from_testbed(graph, options, 1), transmitter)
    graph.connect(receiver, link.to_testbed(graph, options, 1))
    link.run(graph)


if __name__ == "__main__":
    main()
