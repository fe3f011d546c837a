namespace Testbed.Receivers;

/// <summary>
/// What one side of an HRIS knows in advance. In slot p, the path over element n and route j (an entry of W)
/// has the coefficient Basis[n,p]·Code[j,p]; for the sensing side these coefficients are the paper's F_xg.
/// </summary>
internal sealed class CodedSchedule
{
    private readonly ComplexMatrix[] _grams;
    private readonly Lazy<ComplexMatrix> _separator;

    public CodedSchedule(HrisSchedule schedule, ComplexMatrix basis, ComplexMatrix code, ComplexMatrix gram)
    {
        var (clusters, routes) = (schedule.Clusters, code.Rows);
        Basis = clusters.Sorted(basis);
        BasisAdjoint = Basis.Adjoint();
        Code = code;
        _grams = [.. clusters.Ranges.Select(c => ComplexMatrix.Create(c.Count * routes, c.Count * routes, (a, b) => gram[Path(c.First, a), Path(c.First, b)]))];
        Couplings = [.. _grams.Select(block => CouplingsOf(block, schedule).ToArray())];
        _separator = new(() => Separate(schedule.Streams));

        int Path(int first, int local) => (clusters.Order[first + (local / routes)] * routes) + (local % routes);
    }

    /// <summary>Elements (in cluster order) by slots.</summary>
    public ComplexMatrix Basis { get; }

    public ComplexMatrix BasisAdjoint { get; }

    /// <summary>Routes by slots.</summary>
    public ComplexMatrix Code { get; }

    public int Slots => Basis.Columns;

    /// <summary>The Gram matrix of the paths, cluster by cluster.</summary>
    public IReadOnlyList<ComplexMatrix> Grams => _grams;

    /// <summary>For each cluster, the entries of its Gram matrix that are not zero.</summary>
    public Coupling[][] Couplings { get; }

    /// <summary>Slots by paths, stream after stream: the pseudo-inverse that gives each path's own signal, (F_xg⁺)ᵀ.</summary>
    public ComplexMatrix Separator => _separator.Value;

    /// <summary>Fᴴ·F over all paths, the route running fastest.</summary>
    public static ComplexMatrix GramOf(ComplexMatrix basis, ComplexMatrix code)
    {
        var paths = basis.KhatriRao(code).Conjugate();
        return paths.TimesAdjoint(paths);
    }

    private static IEnumerable<Coupling> CouplingsOf(ComplexMatrix gram, HrisSchedule schedule)
    {
        int routes = schedule.Routes.Length, antennas = schedule.TransmitAntennas, size = gram.Rows / routes * antennas;
        for (int a = 0; a < gram.Rows; a++)
        {
            for (int b = 0; b < gram.Rows; b++)
            {
                if (ElementClusters.Couples(gram, a, b))
                {
                    var (from, to) = (schedule.Routes[a % routes], schedule.Routes[b % routes]);
                    int row = (a / routes * antennas) + from.Antenna, column = (b / routes * antennas) + to.Antenna;
                    yield return new Coupling((row * size) + column, (from.Stream * schedule.Streams) + to.Stream, gram[a, b]);
                }
            }
        }
    }

    private ComplexMatrix Separate(int streams)
    {
        var filters = Basis.KhatriRao(Code).Conjugate();
        filters.SolveBlocks(_grams);
        return new ComplexArray(filters.Data, filters.Rows / streams, streams, Slots).Permute(2, 1, 0).AsMatrix();
    }

    /// <summary>One term of a cluster's normal matrix for G.</summary>
    /// <param name="Channels">Where it goes: the flat index of a pair of entries of G.</param>
    /// <param name="Streams">What it multiplies: the flat index of an entry of the symbols' Gram matrix.</param>
    /// <param name="Value">The correlation of the two paths' coefficients.</param>
    internal readonly record struct Coupling(int Channels, int Streams, Complex Value);
}
