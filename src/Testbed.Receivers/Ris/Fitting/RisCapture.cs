namespace Testbed.Receivers;

/// <summary>
/// The received samples, as a T×Length slab for each antenna and frame, and the passes over them. Each pass meets
/// X before it meets the schedule, so that L rows are transformed where the capture has T.
/// </summary>
internal sealed class RisCapture(RisShape shape, ScheduleOperator schedule)
{
    private readonly AlignedBuffer _streams = new((long)Math.Min(schedule.Groups, shape.Slabs) * shape.Streams * shape.Length);
    private readonly Complex[] _negated = new Complex[shape.Symbols * shape.Streams];
    private Complex[] _samples = [];
    private Complex[]? _rearranged;
    private AlignedBuffer? _residual;
    private ComplexArray? _received, _off;

    /// <summary>‖Y‖², once <see cref="Match"/> or <see cref="Measure"/> has run.</summary>
    public double Energy { get; private set; }

    /// <summary>Σ U·Uᴴ, L×L, for U = Xᴴ times what the last <see cref="Match"/> or <see cref="Residual"/> looked at.</summary>
    public Complex[] ProjectionGram { get; } = new Complex[shape.Streams * shape.Streams];

    public ReadOnlySpan<Complex> Slab(int index) => _samples.AsSpan(index * shape.Symbols * shape.Length, shape.Symbols * shape.Length);

    /// <summary>Takes Y[M,T,K,I] and Yd[M,T,K1]; Y is not copied unless it must be rearranged.</summary>
    public void Load(ComplexArray received, ComplexArray? off)
    {
        (_received, _off, _samples) = (received, off, received.Data);
        if (shape.Frames == 1 && off is null)
        {
            return;
        }

        _samples = _rearranged ??= new Complex[shape.Observations];
        var (symbols, blocks, frames) = (shape.Symbols, shape.Blocks, shape.Frames);
        for (int row = 0; row < shape.Slabs * symbols; row++)
        {
            int source = (row / symbols / frames * symbols) + (row % symbols), frame = row / symbols % frames;
            var from = received.Data.AsSpan(source * blocks * frames, blocks * frames);
            var to = _samples.AsSpan(row * shape.Length, shape.Length);
            Transposition.Gather(from[frame..], 0, frames, to, 1, blocks);
            off?.Data.AsSpan(source * shape.OffBlocks, shape.OffBlocks).CopyTo(to[blocks..]);
        }
    }

    /// <summary>The slab whose first samples are the strongest.</summary>
    public int LoudestSlab()
    {
        var (loudest, most) = (0, -1.0);
        for (int slab = 0; slab < shape.Slabs; slab++)
        {
            double energy = Vectors.Energy(Slab(slab)[..Math.Min(shape.Length, 256)]);
            (loudest, most) = energy > most ? (slab, energy) : (loudest, most);
        }

        return loudest;
    }

    public void Measure() => SetEnergy(Vectors.Energy(_samples));

    /// <summary>Takes ‖Y‖² from a pass over the samples, and refuses them if it shows that one is not finite.</summary>
    public void SetEnergy(double energy)
    {
        Energy = energy;
        if (!double.IsFinite(energy))
        {
            ShapeBinder.RequireFinite("Y", _received!);
            ShapeBinder.RequireFinite("Yd", _off ?? _received!);
        }
    }

    /// <summary>columns = Xᴴ·Y·Ψ*.</summary>
    public void Match(ReadOnlySpan<Complex> x, Span<Complex> columns)
    {
        int streams = shape.Streams, length = shape.Length;
        double energy = 0;
        Array.Clear(ProjectionGram);
        for (int slab = 0, groups; slab < shape.Slabs; slab += groups)
        {
            groups = Math.Min(schedule.Groups, shape.Slabs - slab);
            for (int i = 0; i < groups; i++)
            {
                var projected = _streams.Rows(i * streams, length, streams);
                energy += RowCombination.Multiply(LeftFactor.AdjointOf(x, shape.Symbols, streams), Slab(slab + i), projected, length);
                RowCorrelation.Add(projected, projected, ProjectionGram, length);
            }

            schedule.Analyze(_streams.Rows(0, length, groups * streams), columns[(slab * streams * shape.Stride)..]);
        }

        SetEnergy(energy);
    }

    /// <summary>The matched filter on the pilot row of one slab, written to that slab's rows of columns.</summary>
    public void MatchPilot(int slab, Span<Complex> columns)
    {
        for (int l = 0; l < shape.Streams; l++)
        {
            Slab(slab)[..shape.Length].CopyTo(_streams.Rows(l, shape.Length));
        }

        schedule.Analyze(_streams.Rows(0, shape.Length, shape.Streams), columns[(slab * shape.Streams * shape.Stride)..]);
    }

    /// <summary>correlation = Y·Eᴴ, T×L, over some slabs, for the per-block channels E that the columns give.</summary>
    public void Correlate(ReadOnlySpan<Complex> columns, Span<Complex> correlation, int first, int count)
    {
        int streams = shape.Streams, length = shape.Length;
        correlation.Clear();
        for (int slab = first, groups; slab < first + count; slab += groups)
        {
            groups = Math.Min(schedule.Groups, first + count - slab);
            schedule.Synthesize(columns.Slice(slab * streams * shape.Stride, groups * streams * shape.Stride), _streams.Span);
            for (int i = 0; i < groups; i++)
            {
                RowCorrelation.Add(Slab(slab + i), _streams.Rows(i * streams, length, streams), correlation, length);
            }
        }
    }

    /// <summary>‖R‖² for R = Y − X·E, computed sample by sample so that it is right down to rounding.</summary>
    /// <param name="x">X.</param>
    /// <param name="channels">E, as rows of samples.</param>
    /// <param name="projected">Receives Xᴴ·R, as rows of samples.</param>
    /// <param name="correlation">Receives R·Eᴴ, T×L.</param>
    /// <param name="blockErrors">Unless empty, receives the energy of R in each block.</param>
    public double Residual(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> channels, Span<Complex> projected, Span<Complex> correlation, Span<Complex> blockErrors = default)
    {
        int symbols = shape.Symbols, streams = shape.Streams, length = shape.Length, group = streams * length;
        var residual = (_residual ??= new((long)symbols * length)).Span;
        x.CopyTo(_negated);
        Vectors.Scale(_negated, -1);
        Array.Clear(ProjectionGram);
        correlation.Clear();
        blockErrors.Clear();
        double cost = 0;
        for (int slab = 0; slab < shape.Slabs; slab++)
        {
            var channel = channels.Slice(slab * group, group);
            var into = projected.Slice(slab * group, group);
            Slab(slab).CopyTo(residual);
            RowCombination.Multiply(LeftFactor.Of(_negated, symbols, streams), channel, residual, length, add: true);
            cost += RowCombination.Multiply(LeftFactor.AdjointOf(x, symbols, streams), residual, into, length);
            RowCorrelation.Add(into, into, ProjectionGram, length);
            RowCorrelation.Add(residual, channel, correlation, length);
            ColumnWise.AddEnergies(residual, [], blockErrors);
        }

        return cost;
    }

    /// <summary>Adds ‖Y_k‖² to the real part of each block's sum.</summary>
    public void AddBlockEnergies(Span<Complex> sums) => ColumnWise.AddEnergies(_samples, [], sums);
}
