using System.Numerics;

namespace Testbed.Bench;

internal sealed class HrisModel : MeasurementModel
{
    public override string Name => "hris";

    public override string ScheduleName => "S";

    public override SurfaceInfo WantedSurface(Settings settings) => base.WantedSurface(settings) with
    {
        SensingChains = settings.Hris.Connectivity == SensingConnectivity.Single ? settings.Elements : settings.Hris.SensingChains,
    };

    public override (double Blocks, double Symbols) Length(Settings settings, double elements)
    {
        double antennas = settings.TransmitAntennas, streams = settings.Hris.Streams ?? antennas;
        double blocks = settings.Blocks ?? (streams * elements * Math.Max(1, antennas / settings.Hris.SensingChains));
        return (blocks, blocks * settings.SymbolsPerBlock);
    }

    public override Training Design(Settings settings, SurfaceInfo surface)
    {
        var hris = settings.Hris;
        int antennas = settings.TransmitAntennas, streams = hris.Streams ?? antennas, chains = surface.SensingChains;
        if (chains == 0)
        {
            throw new BadInputException("This surface has no sensing chains, which the model 'hris' needs.", "Use a hybrid surface on the native driver, or the model 'ris'.");
        }

        if (hris.Coding == HrisCoding.Krstc && (streams != antennas || hris.SinglePilot))
        {
            throw new BadInputException("Khatri-Rao coding has one stream and one pilot for each transmit antenna.", "Leave hris.streams and hris.singlePilot unset, or set hris.coding to tstc.");
        }

        if (hris.Connectivity == SensingConnectivity.Single ? chains != surface.Elements : hris.Connectivity == SensingConnectivity.Partial && chains > surface.Elements)
        {
            throw new BadInputException($"{chains} sensing chains do not suit {surface.Elements} elements under this connectivity.", "Change hris.sensingChains or hris.connectivity.");
        }

        int routes = hris.Coding == HrisCoding.Tstc ? antennas * streams : streams;
        long atSurface = (long)routes * ((surface.Elements + chains - 1) / chains);
        int blocks = settings.Blocks ?? (int)Math.Min(int.MaxValue, Math.Max(atSurface, (long)streams * surface.Elements));
        HrisSchedule.RequireSize(routes, surface.Elements, (long)chains * blocks);
        var layout = new HrisLayout(hris.Coding, antennas, streams, settings.SymbolsPerBlock, blocks)
        {
            PowerSplit = hris.PowerSplit,
            Connectivity = hris.Connectivity,
            SinglePilot = hris.SinglePilot,
            Seed = settings.Schedule.Seed,
            Design = settings.Schedule switch
            {
                { Kind: ScheduleKind.Hadamard, Path: null } => HrisDesign.Paper,
                { Kind: ScheduleKind.Dft, Path: null } => HrisDesign.Dft,
                { Kind: ScheduleKind.Random, Path: null } => HrisDesign.Random,
                { Kind: ScheduleKind.Auto, Path: null } when blocks < Math.Max(atSurface, surface.Elements) || surface.Table is not { IsUniform: true, States: >= 8 } => HrisDesign.Random,
                { Kind: ScheduleKind.Auto, Path: null } => BitOperations.IsPow2(routes) && blocks % routes == 0 ? HrisDesign.Paper : HrisDesign.Dft,
                _ => throw new BadInputException("The model 'hris' designs its own schedule, since the sensing phases are part of it.", "Set schedule.kind to auto, hadamard, dft or random, and leave schedule.path unset."),
            },
        };
        return new HrisTraining(layout, surface);
    }

    public override IReadOnlyList<string> UnusedSettings(Settings settings) => ["frames"];

    public override Scene DrawScene(Settings settings, SurfaceInfo surface, SeededRandom random)
    {
        var hris = settings.Hris;
        var scene = DrawChannel(settings, surface, 1, random);

        // A room has distances and noise of its own, and a file has its levels.
        double noiseVariance = hris.NoisePowerDbm is { } noise ? Decibels.ToPower(noise - hris.TransmitPowerDbm) : 0;
        return scene.Room is not null ? scene : settings.Channel.Path is not null ? scene with { NoiseVariance = noiseVariance } : scene with
        {
            H = scene.H!.Scaled(Amplitude(hris.StationDistanceM, hris.StationExponent)),
            G = [scene.G[0].Scaled(Amplitude(hris.UserDistanceM, hris.UserExponent))],
            Direct = [.. scene.Direct.Select(d => d.Scaled(Amplitude(hris.StationDistanceM, hris.StationExponent) * Amplitude(hris.UserDistanceM, hris.UserExponent)))],
            NoiseVariance = noiseVariance,
        };

        double Amplitude(double distanceM, double exponent) => Decibels.ToAmplitude(hris.ReferenceGainDb) * Math.Pow(distanceM, -exponent / 2);
    }

    public override ArraySet Truth(Settings settings, Scene scene, Training training) =>
        new() { ["H"] = scene.H!.AsArray(), ["G"] = scene.G[0].AsArray(), ["cascaded"] = PathProducts.Cascaded(scene.H, scene.G[0]) };

    public override ReceiverOptions Options(Settings settings) =>
        base.Options(settings) with { Hris = new HrisOptions { FeedbackBits = settings.Hris.FeedbackBits } };

    public override IEnumerable<(string Name, double Value)> Metrics(Settings settings, Trial trial, Estimate estimate)
    {
        yield return ("nmseG", Scores.Nmse(estimate.Arrays["G"], trial.Truth["G"]));
        yield return ("nmseH", Scores.Nmse(estimate.Arrays["H"], trial.Truth["H"]));
        var shape = trial.Symbols["X"].Shape;
        var atSurface = new SymbolLayout("X", "surfaceSymbols", [.. shape], settings.Hris.SinglePilot ? 1 : shape[1]);
        if (Scores.SymbolErrorRate([atSurface], estimate.Arrays, trial.Symbols) is { } rate)
        {
            yield return ("serSurface", rate);
        }
    }

    public override IEnumerable<(string Name, double Value)> Bounds(Settings settings, Trial trial)
    {
        var (joint, inTurn) = HrisReceivers.KnownSymbolNmse(trial.Blocks, trial.Truth, trial.NoiseVariance);
        (string Name, double Value)[] bounds =
        [
            ("crb", joint.Cascaded), ("crbG", joint.G), ("crbH", joint.H),
            ("pilotLs", inTurn.Cascaded), ("pilotLsG", inTurn.G), ("pilotLsH", inTurn.H),
        ];
        return bounds.Where(bound => double.IsFinite(bound.Value));
    }
}
