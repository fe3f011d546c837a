using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace OutsideDriver;

/// <summary>A board, a radio and a receiver of one's own, under every kind of job. Here the first two only compute a link.</summary>
internal static class OwnLab
{
    private const int Elements = 12;

    public static int UseEverything(string folder)
    {
        int[] latched = new int[Elements];
        ExperimentRequest In(string name) => new()
        {
            Extensions =
            [
                Extension.Surface("my-board", () => new Board(latched)),
                Extension.Radio("my-radio", () => new Radio(latched)),
                Extension.Receiver("ris", "my-correlator", (_, _) => new Correlator(), needsSymbols: true),
            ],
            Set =
            [
                "surface.driver=my-board", "radio.driver=my-radio", "receiver=my-correlator", "receiveAntennas=1", "transmitAntennas=1",
                "staticPath=true", "optimize.method=estimate", "measure.random=5", "sweep.trials=2", "sweep.receivers=auto,my-correlator",
            ],
            Folder = Path.Combine(folder, name),
        };

        var run = Experiments.Run(In("run"));
        JobResult[] jobs = [Experiments.Measure(In("measure")), Experiments.Calibrate("health", In("calibrate")), Experiments.Sweep(In("sweep")), Experiments.Optimize(In("optimize"))];
        string[] doubts = [.. run.Estimate.Quality.Doubts, .. jobs.SelectMany(job => job.Doubts)];
        Console.WriteLine($"Left on: {string.Concat(latched)}");
        Array.ForEach(doubts, Console.Error.WriteLine);
        return doubts.Length == 0 ? 0 : 4;
    }

    private sealed class Board(int[] latched) : ISurface
    {
        public SurfaceInfo Open(CancellationToken cancellation) => new(Rows: 3, Columns: 4, StateTable.Uniform(bits: 2));

        public void Apply(SurfacePattern pattern, CancellationToken cancellation) => pattern.States.CopyTo(latched, 0);

        public void MakeSafe() => Array.Clear(latched);

        public void Dispose()
        {
        }
    }

    /// <summary>The path over element n lags by n quarter turns, so state n mod 4 is its best.</summary>
    private sealed class Radio(int[] latched) : IRadio
    {
        public RadioInfo Open(CancellationToken cancellation) => new("my-radio", "a formula", ReceiveAntennas: 1, TransmitAntennas: 1);

        public ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation)
        {
            var channel = latched.Select((state, n) => System.Numerics.Complex.FromPolarCoordinates(1, Math.PI / 2 * (state - n))).Aggregate((a, b) => a + b) + 2;
            return ComplexMatrix.Create(1, request.Transmit.Columns, (_, t) => channel * request.Transmit[0, t]);
        }

        public void StopTransmitting()
        {
        }

        public void Dispose()
        {
        }
    }

    /// <summary>Least squares for an orthogonal schedule and known symbols.</summary>
    private sealed class Correlator : IDecoder
    {
        public Estimate Decode(ArraySet blocks)
        {
            var (y, s, w, x) = (blocks["Y"], blocks["S"], blocks["W"], blocks["X"]);
            var (cascaded, direct, count) = (new ComplexArray(1, Elements, 1), new ComplexArray(1, 1), s.Shape[0]);
            for (int k = 0; k < count; k++)
            {
                var heard = y[0, 0, k] / (w[k, 0] * x[0, 0] * count);
                direct[0, 0] += heard;
                for (int n = 0; n < Elements; n++)
                {
                    cascaded[0, n, 0] += heard / s[k, n];
                }
            }

            return new(new ArraySet { ["cascaded"] = cascaded, ["Hd"] = direct }, new FitQuality { Residual = 0 });
        }
    }
}
