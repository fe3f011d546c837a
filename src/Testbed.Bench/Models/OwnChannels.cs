using static System.FormattableString;

namespace Testbed.Bench;

/// <summary>The scenes of the file that <c>channel.path</c> names.</summary>
internal static class OwnChannels
{
    // A straight line between two points loses 0.1 dB in its middle when they are this far apart.
    private const double MostStep = 0.3, SameHz = 1;

    // Every trial asks again.
    private static volatile Loaded? s_last;

    /// <summary>The settings with the file's antennas and elements, and with its middle frequency if they state no carrier.</summary>
    public static Settings Adapt(Settings settings)
    {
        if (settings.Channel.Path is null || MeasurementModel.Named(settings.Model).UnusedSettings(settings).Contains("channel"))
        {
            return settings;
        }

        var file = Open(settings);
        var (receive, elements, transmit) = file.Size;
        double? carrierHz = settings.Radio.FrequencyHz ?? (file.FrequenciesHz is [> 0, ..] all ? all[all.Count / 2] : null);
        return settings with { ReceiveAntennas = receive, Elements = elements, TransmitAntennas = transmit, Radio = settings.Radio with { FrequencyHz = carrierHz } };
    }

    /// <summary>The settings with the draw of a seed, so that trial i of a sweep has draw i.</summary>
    public static Settings AtSeed(Settings settings, long seed) => settings.Channel is { Path: not null, Draw: null }
        && !MeasurementModel.Named(settings.Model).UnusedSettings(settings).Contains("channel")
        ? settings with { Channel = settings.Channel with { Draw = (int)(unchecked((uint)seed) % Open(settings).Draws) } }
        : settings;

    /// <summary>The scene of <c>channel.draw</c>. In later frames G is that of the next draws.</summary>
    public static Scene Draw(Settings settings, SurfaceInfo surface, int frames)
    {
        var (file, draw) = (Open(settings), settings.Channel.Draw ?? 0);
        if (file.Size != (settings.ReceiveAntennas, surface.Elements, settings.TransmitAntennas))
        {
            throw new BadInputException(
                $"'{file.Source}' reads as {file.Layout}, but this bench has {surface.Elements} elements and {settings.ReceiveAntennas}×{settings.TransmitAntennas} antennas.",
                "Use a file of that size, or a board and a radio of any size, such as native and simulated.");
        }

        if (draw >= file.Draws)
        {
            throw new BadInputException($"channel.draw is {draw}, and '{file.Source}' has {file.Draws} draws.", "Count from 0.");
        }

        // Frequencies that start below zero, or at it, are offsets from the carrier already.
        double carrierHz = file.FrequenciesHz is [> 0, ..] ? settings.Radio.FrequencyHz ?? 0 : 0;
        Scene At(double offsetHz) => SceneOf([.. Enumerable.Range(draw, frames).Select(one => Between(file, one % file.Draws, carrierHz + offsetHz))], surface);
        var known = new System.Collections.Concurrent.ConcurrentDictionary<double, Scene>();
        return At(0) with { AtOffset = offsetHz => known.GetOrAdd(file.FrequenciesHz.Count > 1 ? offsetHz : 0, At) };
    }

    private static ChannelFile Open(Settings settings)
    {
        var (path, order) = (settings.Channel.Path!, settings.Channel.Layout);
        var expected = (settings.ReceiveAntennas, settings.Elements, settings.TransmitAntennas);
        var stamp = new FileInfo(path) is { Exists: true } info ? (path, info.LastWriteTimeUtc, info.Length) : default;
        var last = s_last is { } kept && kept.Stamp == stamp ? kept : null;
        if (last is null || last.Order != order || (last.Expected != expected && last.File.Size != expected))
        {
            var arrays = last?.Arrays ?? ArrayFile.Read(path);
            s_last = last = new(stamp, arrays, order, expected, new ChannelFile(arrays, path, order, expected));
        }

        return last.File;
    }

    private static ArraySet Between(ChannelFile file, int draw, double hz)
    {
        var all = file.FrequenciesHz;
        int above = all.Count < 2 ? 0 : all.TakeWhile(known => known < hz - SameHz).Count();
        if (all.Count < 2 || (above < all.Count && all[above] <= hz + SameHz))
        {
            return file.At(draw, above);
        }

        if (above == 0 || above == all.Count)
        {
            throw new BadInputException(
                Invariant($"'{file.Source}' covers {all[0] / 1e6:0.###} to {all[^1] / 1e6:0.###} MHz, and the radio asks for {hz / 1e6:0.###} MHz."),
                "Set radio.frequencyHz, and any span, within the file's.");
        }

        var (low, high) = (file.At(draw, above - 1), file.At(draw, above));
        double share = (hz - all[above - 1]) / (all[above] - all[above - 1]);
        foreach (string name in low.Names)
        {
            if (Vectors.DistanceSquared(low[name].Data, high[name].Data) > MostStep * MostStep * Math.Max(low[name].Energy, high[name].Energy))
            {
                throw new BadInputException(
                    Invariant($"In '{file.Source}', {name} changes too much from {all[above - 1] / 1e6:0.###} to {all[above] / 1e6:0.###} MHz to tell it in between."),
                    "Use the file's own frequencies, or store more of them.");
            }

            Vectors.Scale(low[name].Data, 1 - share);
            Vectors.AddScaled(share, high[name].Data, low[name].Data);
        }

        return low;
    }

    private static Scene SceneOf(ArraySet[] frames, SurfaceInfo surface)
    {
        var first = frames[0];
        var scene = new Scene { Direct = first.Find("Hd") is { } direct ? [direct.AsMatrix()] : [] };
        if (first.Find("cascaded") is not { Shape: [var receive, var elements, var transmit] } paths)
        {
            return scene with { H = first["H"].AsMatrix(), G = [.. frames.Select(frame => frame["G"].AsMatrix())] };
        }

        if (surface.GroupSize > 1 || surface.SensingChains > 0 || frames.Length > 1)
        {
            throw new BadInputException("A cascaded channel cannot say what joined or sensing elements do, nor how G moves from frame to frame.", "Store H and G, or use the model ris with one frame.");
        }

        ComplexMatrix h = new(receive, elements), g = new(elements, transmit);
        for (int n = 0; n < elements; n++)
        {
            var (left, right) = RankOne.Fit(ComplexMatrix.Create(receive, transmit, (m, l) => paths[m, n, l]));
            right.CopyTo(g.Row(n));
            for (int m = 0; m < receive; m++)
            {
                h[m, n] = left[m];
            }
        }

        return scene with { H = h, G = [g], Cascaded = paths };
    }

    private sealed record Loaded((string, DateTime, long) Stamp, ArraySet Arrays, string? Order, (int, int, int) Expected, ChannelFile File);
}
