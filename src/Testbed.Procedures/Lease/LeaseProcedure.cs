using static System.FormattableString;

namespace Testbed.Procedures;

/// <summary>A measurement whose patterns a client chooses as it goes. Without a client, it finishes what one had asked for.</summary>
internal sealed class LeaseProcedure(IBench bench, LeaseLine? client) : Procedure<MeasureResult>("lease", bench)
{
    protected override bool TakesStoredBeams => true;

    protected override void Check(Rig rig) => LinkProbe.RequireUsable(rig.Design);

    protected override MeasureResult Run(Rig rig, RunFolder folder, RunRecord record)
    {
        using var recorder = new ReadingRecorder(rig, folder, repeats: 1);
        using var book = new OrderBook(folder, rig.Design.Surface.Elements);
        try
        {
            foreach (var order in book.Stored())
            {
                Take(order, rig.Engine, recorder);
            }

            if (client is not null)
            {
                Serve(client, rig, recorder, book);
            }
        }
        catch (Exception e) when (e is OperationCanceledException or DeviceFaultException)
        {
            // Its client may never come back to resume it.
            recorder.WriteFiles();
            throw;
        }

        var result = recorder.Finish(record);
        book.Delete();
        return result;
    }

    private static void Serve(LeaseLine client, Rig rig, ReadingRecorder recorder, OrderBook book)
    {
        var (surface, findings) = (rig.Design.Surface, rig.Findings);
        var terms = new LeaseTerms
        {
            Rows = surface.Rows,
            Columns = surface.Columns,
            StateCount = surface.Table.States,
            CanSwitchOff = surface.CanSwitchOff,
            Frequency = recorder.FrequenciesHz,
            PowerUnit = recorder.PowerUnit,
            MostPatterns = recorder.BatchSize,
        };
        client.Serve(rig, terms, order =>
        {
            book.Add(order);
            var readings = Take(order, rig.Engine, recorder);
            rig.Job.Progress(new JobProgress("Reading", recorder.Count, recorder.Count));
            if (recorder.Count >= MeasureSettings.MostReadings)
            {
                client.Close(Invariant($"The lease reached the limit of {MeasureSettings.MostReadings:N0} readings."));
            }

            return new LeaseAnswer(readings, [.. findings.Warnings], [.. findings.Doubts]);
        });

        if (client.Loss is { } loss)
        {
            findings.Warn(loss);
        }

        if (client.Parting is { } pattern)
        {
            rig.Engine.Leave(pattern);
        }
    }

    private static Measured[] Take(LeaseOrder order, Engine engine, ReadingRecorder recorder)
    {
        if (order.AfterPause)
        {
            engine.NotePause();
        }

        return order.WithReferences
            ? [.. recorder.Take(order.Patterns.Count, k => order.Patterns[k])]
            : [.. order.Patterns.Select(recorder.TakeAsItComes)];
    }
}
