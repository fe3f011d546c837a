using static System.FormattableString;

namespace Testbed.Procedures;

/// <summary>A measurement whose patterns a client chooses as it goes. Without a client, it finishes what one had asked for.</summary>
internal sealed class LeaseProcedure(IBench bench, LeaseLine? client) : Procedure<MeasureResult>("lease", bench)
{
    // A loop is never this slow, and someone who thinks needs no transmitter.
    private static readonly TimeSpan RestAfter = TimeSpan.FromSeconds(5);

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
                Take(order, recorder);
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
        client.Grant(surface, new LeaseTerms
        {
            Rows = surface.Rows,
            Columns = surface.Columns,
            StateCount = surface.Table.States,
            CanSwitchOff = surface.CanSwitchOff,
            Frequency = recorder.FrequenciesHz,
            PowerUnit = recorder.PowerUnit,
            MostPatterns = recorder.BatchSize,
        });
        while (Next(client, rig) is { } order)
        {
            book.Add(order);
            client.Answer(new LeaseAnswer(Take(order, recorder), [.. findings.Warnings], [.. findings.Doubts]));
            rig.Job.Progress(new JobProgress("Reading", recorder.Count, recorder.Count));
            if (recorder.Count >= MeasureSettings.MostReadings)
            {
                client.Close(Invariant($"The lease reached the limit of {MeasureSettings.MostReadings:N0} readings."));
            }
        }

        if (client.Loss is { } loss)
        {
            findings.Warn(loss);
        }

        if (client.Parting is { } pattern)
        {
            rig.Engine.Leave(pattern);
        }
    }

    private static LeaseOrder? Next(LeaseLine client, Rig rig)
    {
        var (awake, cancellation) = (client.IdleLimit < RestAfter ? client.IdleLimit : RestAfter, rig.Job.Cancellation);
        var order = client.Next(awake, cancellation);
        if (order is null && !client.IsDrained)
        {
            rig.Engine.Rest();
            order = client.Next(client.IdleLimit - awake, cancellation);
        }

        if (order is null)
        {
            client.Close(Invariant($"The client asked for nothing for {client.IdleLimit.TotalSeconds:0.###} s (service.leaseIdleSeconds), and lost the bench."));
        }

        // One may have come just before the line was closed.
        return order ?? client.Next(TimeSpan.Zero, cancellation);
    }

    private static Measured[] Take(LeaseOrder order, ReadingRecorder recorder) => order.WithReferences
        ? [.. recorder.Take(order.Patterns.Count, k => order.Patterns[k])]
        : [.. order.Patterns.Select(recorder.TakeAsItComes)];
}
