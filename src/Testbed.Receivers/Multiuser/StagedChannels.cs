namespace Testbed.Receivers;

/// <summary>The channels as the blocks show them: with each user's transmit power and the elements' coefficients in them.</summary>
/// <param name="AllOff">The channel with every element off, users × antennas.</param>
/// <param name="Steps">What switching each element on adds, [M,N,L].</param>
internal sealed record StagedChannels(ComplexMatrix AllOff, ComplexArray Steps)
{
    public static StagedChannels Of(ComplexMatrix allOff, IReadOnlyList<ComplexMatrix> steps) =>
        new(allOff, new ComplexArray([.. steps.SelectMany(step => step.Data)], steps.Count, allOff.Rows, allOff.Columns).Permute(2, 0, 1));

    /// <summary>Under the staged protocol the hub has the first element on, and the first spoke takes it away.</summary>
    public static StagedChannels Of(StarFit fit, bool staged)
    {
        var sides = fit.UserSides.Copy();
        Vectors.Scale(sides.Row(0), staged ? -1 : 1);
        var steps = new ComplexArray(GC.AllocateUninitializedArray<Complex>(fit.Hub.Columns * sides.Data.Length), fit.Hub.Columns, sides.Rows, sides.Columns);
        OuterProducts.Write(fit.AntennaSides.Data, sides.Data, steps.Data, sides.Rows);
        return new(staged ? fit.Spoke(0) : fit.Hub, steps);
    }

    /// <summary>From the <c>Hd</c> and <c>cascaded</c> of an estimate or of the truth.</summary>
    public static StagedChannels Of(ArraySet arrays, MultiuserShape shape)
    {
        var channels = new StagedChannels(arrays["Hd"].AsMatrix().Transpose(), new([.. arrays["cascaded"].Data], shape.Antennas, shape.Elements, shape.Users));
        channels.AddToAllOff(shape.Off, 1);
        channels.Scale(shape, 1);
        return channels;
    }

    /// <summary>The channel in a block: 0 is the pilots, 1 to N the stages, N + 1 the data.</summary>
    public ComplexMatrix InBlock(int block, bool staged)
    {
        var channel = this with { AllOff = AllOff.Copy() };
        channel.AddToAllOff([.. Enumerable.Range(0, Steps.Shape[1]).Select(n => MultiuserTraining.IsOn(n, block, Steps.Shape[1], staged) ? Complex.One : 0)], 1);
        return channel.AllOff;
    }

    /// <summary>One element's step, antennas × users.</summary>
    public ComplexMatrix Step(int element) => ComplexMatrix.Create(AllOff.Columns, AllOff.Rows, (m, l) => Steps[m, element, l]);

    /// <summary>Takes the powers and the coefficients out, in place, which leaves <c>Hd</c> and <c>cascaded</c>.</summary>
    public ArraySet ToArrays(MultiuserShape shape)
    {
        Scale(shape, -1);
        AddToAllOff(shape.Off, -1);
        return new() { ["Hd"] = AllOff.Transpose().AsArray(), ["cascaded"] = Steps };
    }

    private void AddToAllOff(Complex[] coefficients, double sign)
    {
        for (int n = 0; n < coefficients.Length; n++)
        {
            for (int m = 0; coefficients[n] != 0 && m < AllOff.Columns; m++)
            {
                for (int l = 0; l < AllOff.Rows; l++)
                {
                    AllOff[l, m] += sign * coefficients[n] * Steps[m, n, l];
                }
            }
        }
    }

    private void Scale(MultiuserShape shape, int exponent)
    {
        for (int l = 0; l < shape.Users; l++)
        {
            double amplitude = exponent > 0 ? Math.Sqrt(shape.Power[l]) : 1 / Math.Sqrt(shape.Power[l]);
            Vectors.Scale(AllOff.Row(l), amplitude);
            for (int n = 0; n < shape.Elements; n++)
            {
                Complex swing = shape.On[n] - shape.Off[n], factor = amplitude * (exponent > 0 ? swing : 1 / swing);
                for (int m = 0; factor != 1 && m < shape.Antennas; m++)
                {
                    Steps[m, n, l] *= factor;
                }
            }
        }
    }
}
