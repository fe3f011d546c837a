namespace Testbed.Receivers;

/// <summary>
/// One side's capture, y[t,m,p] = Σ H[n,m]·Basis[n,p]·G[n,l]·W_p[l,r]·X[r,t], scaled to unit power.
/// The sensing side is the case of one antenna with H all ones. As in the paper, X is R×T here.
/// </summary>
internal sealed class CodedLink
{
    private readonly HrisSchedule _shape;
    private readonly CodedSchedule _schedule;
    private readonly ComplexMatrix _byStream, _byAntenna, _cascaded;

    public CodedLink(HrisSchedule shape, CodedSchedule schedule, int antennas)
    {
        (_shape, _schedule, Antennas) = (shape, schedule, antennas);
        int links = shape.TransmitAntennas;
        Samples = new(shape.SymbolsPerBlock, antennas * schedule.Slots);
        _byStream = new(shape.Streams, Samples.Columns);
        _byAntenna = new(links * antennas, schedule.Slots);
        _cascaded = new(links * antennas, shape.Elements);
        Matched = new(shape.Elements * links, antennas);
        Grams = [.. shape.Clusters.Ranges.Select(c => new ComplexMatrix(c.Count * links, c.Count * links))];
    }

    public int Antennas { get; }

    /// <summary>T rows, each over antennas and slots.</summary>
    public ComplexMatrix Samples { get; }

    /// <summary>The RMS value that was divided out.</summary>
    public double Scale { get; private set; }

    /// <summary>The energy of <see cref="Samples"/>: their number, or zero.</summary>
    public double Energy { get; private set; }

    public int Observations => Samples.Data.Length;

    /// <summary>Given X, the matched-filter output of the cascaded paths: a row for each (n,l), over the antennas.</summary>
    public ComplexMatrix Matched { get; }

    /// <summary>Given X, each cluster's Gram matrix over (n,l); all antennas share it.</summary>
    public ComplexMatrix[] Grams { get; }

    /// <summary>The rows of <see cref="Matched"/> for some elements, in place.</summary>
    public Memory<Complex> MatchedRows(int first, int count) => Matched.Data.AsMemory(first * _cascaded.Rows, count * _cascaded.Rows);

    /// <summary>Takes Y[M,T,K] or Ys[Nc,T,K].</summary>
    public void Receive(ComplexArray capture)
    {
        int blocks = _shape.Blocks;
        double energy = capture.Energy;
        (Scale, Energy) = energy > 0 ? (Math.Sqrt(energy / Observations), Observations) : (1, 0);
        Array.Clear(Samples.Data);
        for (int row = 0; row < Observations / blocks; row++)
        {
            var (channel, t) = Math.DivRem(row, Samples.Rows);
            Vectors.AddScaled(1 / Scale, capture.Data.AsSpan(row * blocks, blocks), Samples.Row(t)[(channel * blocks)..]);
        }
    }

    /// <summary>Sets <see cref="Matched"/> and <see cref="Grams"/>.</summary>
    public void Assume(ComplexMatrix symbols)
    {
        var conjugate = new LeftFactor(symbols.Data, symbols.Rows, symbols.Columns, symbols.Columns, 1, conjugate: true);
        RowCombination.Multiply(conjugate, Samples.Data, _byStream.Data, Samples.Columns);
        Route(toAntennas: true);
        _byAntenna.Times(_schedule.BasisAdjoint, _cascaded);
        Transposition.Gather(_cascaded.Data, 1, _cascaded.Columns, Matched.Data, _cascaded.Columns, _cascaded.Rows);

        Complex[] overlap = symbols.RowGram().Data;
        for (int c = 0; c < Grams.Length; c++)
        {
            Complex[] gram = Grams[c].Data;
            Array.Clear(gram);
            foreach (var coupling in _schedule.Couplings[c])
            {
                gram[coupling.Channels] += coupling.Value * overlap[coupling.Streams];
            }
        }
    }

    /// <summary>What a unit symbol on each stream would give: R rows like those of <see cref="Samples"/>. Valid until the next call of any kind.</summary>
    public ComplexMatrix Response(ComplexMatrix h, ComplexMatrix g)
    {
        // The paths by element are turned into rows (l,m) over the elements.
        Transposition.Gather(g.RowKronecker(h).Data, 1, _cascaded.Rows, _cascaded.Data, _cascaded.Rows, _cascaded.Columns);
        _cascaded.Times(_schedule.Basis, _byAntenna);
        Route(toAntennas: false);
        return _byStream;
    }

    /// <summary>Adds this side's normal equations for X (eq. 24 and 39).</summary>
    public void AddSymbolEquations(ComplexMatrix h, ComplexMatrix g, double weight, ComplexMatrix gram, ComplexMatrix target)
    {
        var response = Response(h, g);
        Vectors.AddScaled(weight, response.RowGram().Data, gram.Data);
        Vectors.AddScaled(weight, response.TimesAdjoint(Samples).Conjugate().Data, target.Data);
    }

    // Applies the code, or its adjoint, in every slot.
    private void Route(bool toAntennas)
    {
        var code = _schedule.Code;
        Array.Clear((toAntennas ? _byAntenna : _byStream).Data);
        for (int j = 0; j < code.Rows; j++)
        {
            var (l, r) = _shape.Routes[j];
            for (int m = 0; m < Antennas; m++)
            {
                Span<Complex> antenna = _byAntenna.Row((l * Antennas) + m), stream = _byStream.Row(r).Slice(m * code.Columns, code.Columns);
                Vectors.Multiply(toAntennas ? stream : antenna, code.Row(j), toAntennas ? antenna : stream, conjugate: toAntennas, add: true);
            }
        }
    }
}
