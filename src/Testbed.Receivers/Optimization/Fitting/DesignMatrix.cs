namespace Testbed.Receivers;

/// <summary>The K×N matrix X of the coefficients in each reading, known by what it does to the paths over the elements.</summary>
internal abstract class DesignMatrix
{
    /// <summary>The most readings times elements of a table too long to be packed (256 MB).</summary>
    public const long MostDenseEntries = 1 << 24;

    public static bool CanPack(int states) => states < sbyte.MaxValue;

    public static DesignMatrix Of(PatternStore patterns, CentredTable table, int elements) => CanPack(table.Table.States)
        ? new PackedDesign(patterns, table, elements)
        : new DenseDesign(table.Rows(patterns, elements));

    /// <summary>paths·Xᵀ: from a row of N for each antenna to a row of K.</summary>
    public abstract ComplexMatrix Forward(ComplexMatrix paths);

    /// <summary>fields·conj(X): the way back.</summary>
    public abstract ComplexMatrix Adjoint(ComplexMatrix fields);
}

/// <summary>A design that is held entry by entry.</summary>
internal sealed class DenseDesign(ComplexMatrix rows) : DesignMatrix
{
    public override ComplexMatrix Forward(ComplexMatrix paths) => paths.TimesTranspose(rows);

    public override ComplexMatrix Adjoint(ComplexMatrix fields) => fields.Conjugate().Times(rows).Conjugate();
}
