namespace Testbed.Receivers;

/// <summary>The paper's baseline for symbol errors: eq. 56 with the true channels.</summary>
internal static class BdRisZeroForcing
{
    /// <summary>Soft X[T,L].</summary>
    /// <param name="y">Y[M,T,K,I].</param>
    /// <param name="phases">P, K×N.</param>
    /// <param name="code">W, K×L.</param>
    /// <param name="cascaded">cascaded[M,N,L,I].</param>
    public static ComplexArray Detect(ComplexArray y, ComplexMatrix phases, ComplexMatrix code, ComplexArray cascaded)
    {
        int streams = code.Columns;
        var response = phases.Times(cascaded.Permute(1, 0, 3, 2).AsMatrix());
        for (int i = 0; i < response.Data.Length; i++)
        {
            response.Data[i] *= code[i / response.Columns, i % streams];
        }

        return new ComplexMatrix(response.Data.Length / streams, streams, response.Data).LeastSquares(y.Permute(2, 0, 3, 1).AsMatrix(3)).Transpose().AsArray();
    }
}
