namespace Testbed.Signals;

/// <summary>Designs the patterns S and the code W for what a surface can really do.</summary>
internal static class ScheduleDesign
{
    // With this many even phases a rounded DFT is orthogonal to −67 dB.
    private const int FinePhases = 4096;
    private const long MaxCodeEntries = 1 << 24;

    public static Schedule For(SurfaceInfo surface, ScheduleRequest request)
    {
        RequireSize(request, surface.Elements + 1);
        request = request.Kind == ScheduleKind.Auto ? request with { Kind = Choose(surface, request) } : request;
        return request.Kind switch
        {
            ScheduleKind.Dft => Dft(surface, request),
            ScheduleKind.Hadamard => Hadamard(surface, request),
            ScheduleKind.OnOff or ScheduleKind.Identity => OneAtATime(surface, request),
            ScheduleKind.Random => Random(surface, request),
            ScheduleKind.Constant => Repeated(surface, request, 1, (_, states) => states.Clear()),
            _ => throw new BadInputException($"A schedule of kind '{request.Kind}' cannot be designed.", "Give schedule.path, or choose another schedule.kind."),
        };
    }

    /// <summary>Given patterns: with a code, once; without, once for each stream under a DFT code.</summary>
    public static Schedule Given(SurfaceInfo surface, ScheduleRequest request, IReadOnlyList<int[]> patterns, ComplexMatrix? code)
    {
        RequireSize(request, patterns.Count);
        foreach (int[] states in patterns)
        {
            surface.Check(new SurfacePattern(states));
        }

        request = request with { Kind = ScheduleKind.File };
        return code is null
            ? Repeated(surface, request, patterns.Count, (k, states) => patterns[k % patterns.Count].CopyTo(states))
            : new Schedule(surface, request, code, (k, states) => patterns[k].CopyTo(states));
    }

    /// <summary>The first columns of the DFT matrix of that many rows.</summary>
    public static ComplexMatrix DftCode(int blocks, int streams) =>
        ComplexMatrix.Create(blocks, streams, (k, l) => Phases.Root(-(long)k * l, blocks));

    private static void RequireSize(ScheduleRequest request, long patterns)
    {
        if ((request.Blocks ?? (request.Streams * patterns)) * request.Streams > MaxCodeEntries)
        {
            throw new BadInputException($"The code W would have more than {MaxCodeEntries} entries.", "Use fewer blocks, transmit antennas or elements.");
        }
    }

    private static ScheduleKind Choose(SurfaceInfo surface, ScheduleRequest request)
    {
        int least = request.Streams * Columns(surface, request), blocks = request.Blocks ?? least;
        var table = surface.Table;
        if (blocks < least)
        {
            return ScheduleKind.Random;
        }

        if (table.IsUniform && (table.States >= FinePhases || table.States % blocks == 0))
        {
            return ScheduleKind.Dft;
        }

        if (request.Blocks is null || blocks >= request.Streams * HadamardMatrix.AtLeast(surface.Elements + Skipped(StatePairs.Of(surface), request)).Order)
        {
            return ScheduleKind.Hadamard;
        }

        return table.IsUniform && table.States >= 8 ? ScheduleKind.Dft : ScheduleKind.Random;
    }

    private static int Columns(SurfaceInfo surface, ScheduleRequest request) => surface.Elements + (request.StaticPath ? 1 : 0);

    // The all-ones column is left to the static path, and to the mean of two states that are not opposite.
    private static int Skipped(StatePairs pairs, ScheduleRequest request) => request.StaticPath || (!pairs.Opposite && pairs.Plus.Length > 1) ? 1 : 0;

    // S[k,n] = ψ^(kn) and W[k,l] = ψ^(klN) with ψ = exp(−j2π/K), so that the columns of W ⋄ S are those of the DFT matrix.
    private static Schedule Dft(SurfaceInfo surface, ScheduleRequest request)
    {
        int columns = Columns(surface, request), blocks = request.Blocks ?? (request.Streams * columns), first = columns - surface.Elements;
        var table = surface.Table;
        Complex[] roots = [.. Enumerable.Range(0, blocks).Select(i => Phases.Root(-i, blocks))];
        int[]? common = table.IsCommon ? Array.ConvertAll(roots, root => table.Nearest(0, root)) : null;
        var code = ComplexMatrix.Create(blocks, request.Streams, (k, l) => roots[(long)k * l * columns % blocks]);
        return new Schedule(surface, request, code, (k, states) =>
        {
            for (int n = 0, root = k * first; n < states.Length; n++, root += root < blocks - k ? k : k - blocks)
            {
                states[n] = common?[root] ?? table.Nearest(n, roots[root]);
            }
        });
    }

    private static Schedule Hadamard(SurfaceInfo surface, ScheduleRequest request)
    {
        var pairs = StatePairs.Of(surface);
        int first = Skipped(pairs, request);
        var matrix = HadamardMatrix.AtLeast(surface.Elements + first);

        // A larger order that divides K keeps the schedule orthogonal where the least would be cut short.
        if (request.Blocks is { } blocks && blocks % matrix.Order != 0)
        {
            matrix = Enumerable.Range(request.Streams, Math.Max(0, (blocks / matrix.Order) - request.Streams + 1))
                .Select(rounds => blocks % rounds == 0 ? HadamardMatrix.Of(blocks / rounds) : null)
                .FirstOrDefault(found => found is not null) ?? matrix;
        }

        // Random signs keep the columns orthogonal, and avoid near-uniform patterns, which couple unlike the rest. The rounds
        // that keep the streams apart share theirs, which decodes fastest; each further round has new ones, and so new patterns.
        var random = new SeededRandom(request.Seed);
        return Repeated(surface, request, matrix.Order, (k, states) =>
        {
            int round = k / matrix.Order;
            var (signs, flips) = (matrix.Row(k % matrix.Order), random.Fork("signs", round < request.Streams ? 0 : round));
            for (int n = 0; n < states.Length; n++)
            {
                states[n] = signs[n + first] < 0 != (request.Revision > 1 && flips.Next(2) == 1) ? pairs.Minus[n] : pairs.Plus[n];
            }
        });
    }

    private static Schedule OneAtATime(SurfaceInfo surface, ScheduleRequest request)
    {
        var pairs = StatePairs.Of(surface);
        int first = request.Kind == ScheduleKind.OnOff || request.StaticPath ? 1 : 0;
        if (request.Kind == ScheduleKind.Identity && !surface.CanSwitchOff)
        {
            throw new BadInputException("An identity schedule needs elements that can be switched off, and this surface has none.", "Set schedule.kind to auto or on-off.");
        }

        return Repeated(surface, request, surface.Elements + first, (block, states) =>
        {
            int k = block % (surface.Elements + first);
            for (int n = 0; n < states.Length; n++)
            {
                states[n] = surface.CanSwitchOff ? (n == k - first ? 0 : SurfacePattern.Off) : n == k - first ? pairs.Minus[n] : pairs.Plus[n];
            }
        });
    }

    private static Schedule Random(SurfaceInfo surface, ScheduleRequest request)
    {
        // A square random matrix is badly conditioned, and with few states often singular.
        int blocks = request.Blocks ?? ((2 * request.Streams * Columns(surface, request)) + 8);
        var random = new SeededRandom(request.Seed);
        var phases = random.Fork("code");
        bool onOff = surface.Table.States == 1 && surface.CanSwitchOff;
        return new Schedule(surface, request, ComplexMatrix.Create(blocks, request.Streams, (_, _) => phases.Phasor()), (k, states) =>
        {
            var row = random.Fork("pattern", k);
            foreach (ref int state in states)
            {
                state = onOff ? -row.Next(2) : row.Next(surface.Table.States);
            }
        });
    }

    // The patterns are played in rounds, each under one row of a DFT code, which keeps the streams apart.
    private static Schedule Repeated(SurfaceInfo surface, ScheduleRequest request, int patterns, Schedule.StateWriter states)
    {
        int blocks = request.Blocks ?? (request.Streams * patterns), rounds = Math.Max(request.Streams, blocks / patterns);
        var code = ComplexMatrix.Create(blocks, request.Streams, (k, l) => Phases.Root(-(long)(k / patterns) * l, rounds));
        return new Schedule(surface, request, code, states);
    }
}
