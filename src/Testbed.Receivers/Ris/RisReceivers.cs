using Testbed.Numerics;

namespace Testbed.Receivers;

internal sealed class RisReceivers : IReceiverFamily
{
    public string Model => "ris";

    public IReadOnlyList<string> Names { get; } = ["auto", "pilot-ls"];

    public Identifiability Assess(string receiver, ArraySet blocks, ReceiverOptions options)
    {
        var psi = Psi(blocks, options);
        return new([new($"a schedule of rank {psi.Columns}", Cholesky.Of(psi.Gram()) is not null, "Use more blocks.")]) { LeastBlocks = psi.Columns };
    }

    public IDecoder Prepare(string receiver, ArraySet blocks, ReceiverOptions options)
    {
        Assess(receiver, blocks, options).Require(receiver);
        var psi = Psi(blocks, options);
        return new SliceDecoder(psi, Cholesky.Of(psi.Gram())!.Solve(psi.Adjoint()), receiver == "auto", options);
    }

    private static ComplexMatrix Psi(ArraySet blocks, ReceiverOptions options)
    {
        var shapes = new ShapeBinder(blocks);
        shapes.RequireShape("Y", "M", "T", "K");
        ComplexArray s = shapes.Require("S", "K", "N"), w = shapes.Require("W", "K", "L");
        int n = shapes["N"], l = shapes["L"];
        return ComplexMatrix.Create(shapes["K"], (n + (options.StaticPath ? 1 : 0)) * l, (k, j) => (j / l < n ? s[k, j / l] : 1) * w[k, j % l]);
    }

    private sealed class SliceDecoder(ComplexMatrix psi, ComplexMatrix inverse, bool rankOne, ReceiverOptions options) : IDecoder
    {
        public Estimate Decode(ArraySet blocks)
        {
            var shapes = new ShapeBinder(blocks);
            var y = shapes.Require("Y", "M", "T", "K").AsMatrix(2);
            int antennas = shapes["M"], symbols = shapes["T"], streams = shapes.Require("W", "K", "L").Shape[1], columns = psi.Columns / streams, elements = columns - (options.StaticPath ? 1 : 0);
            var z = y.TimesTranspose(inverse);
            var x = (rankOne ? shapes.Optional("X", "T", "L") : shapes.Require("X", "T", "L"))?.AsMatrix();
            if (x is null)
            {
                x = new ComplexMatrix(symbols, streams);
                for (int l = 0; l < streams; l++)
                {
                    Complex[] column = RankOne.Fit(ComplexMatrix.Create(symbols, antennas * columns, (t, i) => z[(i / columns * symbols) + t, (i % columns * streams) + l])).Left;
                    Vectors.Scale(column, 1 / column[0]);
                    x.SetColumn(l, column);
                }
            }

            var c = ComplexMatrix.Create(antennas, psi.Columns, (m, j) => Vectors.Inner(x.Column(j % streams), z.Column(j).AsSpan(m * symbols, symbols)) / Vectors.Energy(x.Column(j % streams)));
            ComplexMatrix h = new(antennas, elements), g = new(elements, streams);
            for (int n = 0; rankOne && n < elements; n++)
            {
                var (left, right) = RankOne.Fit(ComplexMatrix.Create(antennas, streams, (m, l) => c[m, (n * streams) + l]));
                h.SetColumn(n, left);
                right.CopyTo(g.Row(n));
                for (int i = 0; i < antennas * streams; i++)
                {
                    c[i / streams, (n * streams) + (i % streams)] = left[i / streams] * right[i % streams];
                }
            }

            var arrays = rankOne ? new ArraySet { ["H"] = h.AsArray(), ["G"] = g.AsArray() } : new ArraySet();
            arrays["X"] = x.AsArray();
            arrays["cascaded"] = ComplexMatrix.Create(antennas, elements * streams, (m, j) => c[m, j]).AsArray().Reshape(antennas, elements, streams);
            if (options.StaticPath)
            {
                arrays["Hd"] = ComplexMatrix.Create(antennas, streams, (m, l) => c[m, (elements * streams) + l]).AsArray();
            }

            var decisions = options.Constellation is { } points ? Decisions.Of(x.AsArray(), streams, points) : null;
            if (decisions is not null)
            {
                arrays["symbols"] = decisions.Points;
            }

            var fitted = ComplexMatrix.Create(y.Rows, psi.Columns, (r, j) => c[r / symbols, j] * x[r % symbols, j % streams]).TimesTranspose(psi);
            int parameters = columns * (rankOne ? antennas + streams - 1 : antennas * streams);
            var evidence = new FitEvidence(y.Energy, fitted.Minus(y).Energy, y.Data.Length, parameters) { Evm = decisions?.Evm };
            return new(arrays, evidence.Judge(inverse.Energy / psi.Columns * parameters / symbols, arrays["cascaded"].Energy));
        }
    }
}
