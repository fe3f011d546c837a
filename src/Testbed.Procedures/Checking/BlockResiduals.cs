namespace Testbed.Procedures;

/// <summary>The power received in each block and what the estimate leaves of it, which shows a block that went wrong.</summary>
internal sealed record BlockResiduals(double[] ReceivedDb, double[] ResidualDb)
{
    /// <summary>Null where the estimate is not of a form that predicts each block.</summary>
    public static BlockResiduals? Of(Design design, ArraySet blocks, ArraySet estimate, ArraySet sent)
    {
        var training = design.Training;
        var symbols = sent.With(estimate);
        var predicted = new CapturedBlock[training.BlockCount];
        var labels = new CapturedBlock[training.BlockCount];
        for (int k = 0; k < predicted.Length; k++)
        {
            if (design.Model.Predict(estimate, SurfaceResponse.Of(training.Pattern(k), design.Surface.Table), training.Frame(k)) is not { } channel)
            {
                return null;
            }

            var transmit = training.Transmit(k, symbols);
            var sensed = design.Surface.SensingChains > 0 ? new ComplexMatrix(design.Surface.SensingChains, transmit.Columns) : null;
            predicted[k] = new(channel.Times(transmit), sensed);
            labels[k] = new(ComplexMatrix.Create(channel.Rows, transmit.Columns, (_, _) => k), sensed);
        }

        // Assembling blocks that hold their own number tells where each sample went, whatever the model's layout.
        ArraySet fitted = training.Assemble(predicted), places = training.Assemble(labels);
        double[] received = new double[predicted.Length], residual = new double[predicted.Length];
        foreach (string name in fitted.Names.Where(name => name is "Y" or "Yd" or "Ydata"))
        {
            Complex[] heard = blocks[name].Data, fit = fitted[name].Data, place = places[name].Data;
            for (int i = 0; i < heard.Length; i++)
            {
                received[(int)place[i].Real] += heard[i].Power();
                residual[(int)place[i].Real] += (heard[i] - fit[i]).Power();
            }
        }

        double[] PerSample(double[] energy) => [.. energy.Select((e, k) => e > 0 ? Decibels.FromPower(e / predicted[k].Received.Data.Length) : double.NaN)];
        return new(PerSample(received), PerSample(residual));
    }
}
