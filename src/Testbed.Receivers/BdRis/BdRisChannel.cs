namespace Testbed.Receivers;

/// <summary>What an estimate of a BD-RIS says about scattering matrices that were never played.</summary>
internal static class BdRisChannel
{
    /// <summary>The M×L channel H·blockdiag(scattering)·G of one frame, with the static path if the estimate has one.</summary>
    /// <param name="estimate">An estimate with H, which takes training with two or more S0.</param>
    /// <param name="scattering">One group×group block for all groups, or an N×group stack with one for each.</param>
    /// <param name="frame">The frame, counted from 0.</param>
    public static ComplexMatrix Predict(ArraySet estimate, ComplexMatrix scattering, int frame = 0)
    {
        if (!estimate.Contains("H"))
        {
            throw new BadInputException(
                "The estimate has no H: training with one S0 predicts S0·diag(p) and no other scattering matrix.", "Train with bdRis.scatteringMatrices set to 2.");
        }

        var shapes = new ShapeBinder(estimate);
        ComplexArray h = shapes.Require("H", "M", "N"), g = shapes.Require("G", "N", "L", "I");
        double group = shapes.Require("groupSize", "1").Data[0].Real;
        if (scattering.Columns == 0 || group % scattering.Columns != 0 || shapes["N"] % scattering.Columns != 0 || (scattering.Rows != scattering.Columns && scattering.Rows != shapes["N"]))
        {
            throw new BadInputException(
                $"A {scattering.Rows}×{scattering.Columns} scattering matrix does not suit an estimate for groups of {group}.", $"Give a matrix of {group}×{group} or {shapes["N"]}×{group}.");
        }

        if (frame < 0 || frame >= shapes["I"])
        {
            throw new BadInputException($"The estimate has no frame {frame}.", $"Use 0 to {shapes["I"] - 1}.");
        }

        var channel = Through(h.AsMatrix(), scattering).Times(InFrame(g));
        return shapes.Optional("Hd", "M", "L", "I") is { } direct ? channel.Plus(InFrame(direct)) : channel;

        ComplexMatrix InFrame(ComplexArray frames) => ComplexMatrix.Create(frames.Shape[0], frames.Shape[1], (i, l) => frames[i, l, frame]);
    }

    /// <summary>H·blockdiag(scattering), for one block or a stack of them.</summary>
    public static ComplexMatrix Through(ComplexMatrix h, ComplexMatrix scattering)
    {
        var product = new ComplexMatrix(h.Rows, h.Columns);
        for (int m = 0; m < h.Rows; m++)
        {
            for (int n = 0; n < h.Columns; n++)
            {
                Vectors.AddScaled(h[m, n], scattering.Row(n % scattering.Rows), product.Row(m)[(n - (n % scattering.Columns))..]);
            }
        }

        return product;
    }
}
