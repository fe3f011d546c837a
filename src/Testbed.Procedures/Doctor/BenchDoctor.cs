using System.Diagnostics;

namespace Testbed.Procedures;

/// <summary>Checks the whole bench, and carries on past a failure as far as it can.</summary>
internal sealed class BenchDoctor(IBench bench, JobContext job)
{
    private const int BoardPatterns = 8, LagPatterns = 6, LinkPatterns = 32, Symbols = 32;
    private const double WeakSnrDb = 0;
    private readonly List<DoctorCheck> _checks = [];
    private readonly ExperimentSettings _settings = bench.Settings;
    private bool _deviceFault;
    private MeterLag? _lag;

    public static DoctorReport Run(IBench bench, JobContext job) => new BenchDoctor(bench, job).Examine();

    private static DoctorCheck Ok(string finding) => new("", CheckStatus.Ok, finding);

    private static DoctorCheck Warning(string finding, string cure) => new("", CheckStatus.Warning, finding, cure);

    private DoctorReport Examine()
    {
        SurfaceInfo? board = null;
        Rig? rig = null;
        try
        {
            bool planned = Check("experiment", true, () => Ok(bench.Uncalibrated.Design().Model.Name));
            Check("run folder", true, RunFolder);
            bool present = Check("ports", true, PortsPresent), permitted = Check("permissions", present, Permissions);
            bool answers = Check("board", permitted, () => Board(found => board = found));
            bool heard = Check("radio", answers && planned, () => Radio(rig = Rig.Open(bench.Uncalibrated, job)));

            // Only now is it known what run would meet. The verdict takes the place of the first.
            if (planned)
            {
                Check("experiment", true, () => Experiment(rig?.Design ?? bench.Uncalibrated.Design(board)));
                _checks[0] = _checks[^1];
                _checks.RemoveAt(_checks.Count - 1);
            }

            if (heard && rig!.Board.Turntable is { } table)
            {
                Check("turntable", true, () => Turntable(table, rig.Engine.TurntableDeg()));
            }

            heard = heard && (!rig!.Engine.MayLag || Check("lag", true, () => Lag(rig)));
            Check("link", heard, () => Link(rig!));
            Check("calibration", true, () => Calibration(board));
        }
        finally
        {
            rig?.Dispose();
        }

        return new(_checks.TrueForAll(check => check.Status != CheckStatus.Failed), _deviceFault, _checks)
        {
            LagMs = _lag?.Time.TotalMilliseconds,
            LagReadings = _lag?.Readings,
        };
    }

    private bool Check(string name, bool possible, Func<DoctorCheck> look)
    {
        try
        {
            _checks.Add(
                possible ? look() with { Name = name } : new(name, CheckStatus.Skipped, "An earlier check failed."));
            return possible;
        }
        catch (TestbedException e)
        {
            _deviceFault |= e is DeviceFaultException;
            _checks.Add(new(name, CheckStatus.Failed, e.Cause, e.Cure));
            return false;
        }
    }

    private DoctorCheck Experiment(Design design)
    {
        if (design.Surface.PicksBeams || !design.Radio.ReadsPhase)
        {
            return Ok(design.Surface.PicksBeams
                ? "The board only picks among stored beams, so measure and codebook --sweep work, and run does not."
                : "The radio reads only power, so measure and optimize work, and run does not.");
        }

        Aside.Run(() => design.Require(design.DrawSymbols(_settings.Seed)), job.Cancellation);
        return Ok($"{design.Model.Name} with {design.Surface.Elements} elements takes {design.Played.BlockCount} blocks.");
    }

    private static DoctorCheck Turntable(Turntable table, double? angleDeg) => Ok(FormattableString.Invariant(
        $"{table.Name} {(angleDeg is null ? "is open" : "stands at ")}{angleDeg:0.##°}, and may turn from {table.MinDeg}° to {table.MaxDeg}°. It was not moved."));

    private DoctorCheck Lag(Rig rig)
    {
        var random = new SeededRandom(_settings.Seed).Fork("lag");
        if (rig.Engine.FindLag([.. Enumerable.Range(0, LagPatterns).Select(_ => new SurfacePattern(rig.Design.Surface.RandomStates(random)))]) is not var (lag, isCovered))
        {
            return Warning(
                "The lag cannot be measured, since random patterns make no clear difference to the readings.",
                "Block the direct path, or raise the power.");
        }

        _lag = lag;
        string what = $"The readings lag by {(lag.Readings is null ? "" : $"{lag.Readings} lines, or ")}{lag.Time.TotalMilliseconds:0.#} ms";
        string key = lag.Readings is null
            ? $"lagMs={Math.Ceiling(1.25 * lag.Time.TotalMilliseconds)}"
            : $"lagReadings={lag.Readings}";
        return isCovered
            ? Ok($"{what}, which the settings allow for.")
            : throw new BadInputException(
                $"{what}, so they would be stored against the wrong patterns.", $"Set {lag.Section}.{key}.");
    }

    private DoctorCheck RunFolder()
    {
        // The folder is made by the first run, so its nearest parent is what must be writable.
        string folder = Path.GetFullPath(_settings.RunFolder is { Length: > 0 } named ? named : ".");
        while (!Path.Exists(folder) && Path.GetDirectoryName(folder) is { } parent)
        {
            folder = parent;
        }

        try
        {
            File.Create(Path.Combine(folder, $".{Path.GetRandomFileName()}.tmp"), 1, FileOptions.DeleteOnClose).Dispose();
            double freeGb = new DriveInfo(folder).AvailableFreeSpace / 1e9;
            return freeGb < 1
                ? Warning(
                    $"Only {freeGb:F2} GB are free under {folder}.", "Free some space, or set runFolder to another disk.")
                : Ok($"{_settings.RunFolder} can be written; {freeGb:F0} GB are free.");
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException(
                $"Nothing can be written under {folder}.", "Set runFolder to a folder that you may write to.", e);
        }
    }

    private IEnumerable<string> DeviceFiles =>
        OperatingSystem.IsWindows() ? [] : bench.Ports.Where(port => port.StartsWith('/') && !port.Contains('\0'));

    private DoctorCheck PortsPresent()
    {
        if (DeviceFiles.FirstOrDefault(port => !File.Exists(port)) is { } missing)
        {
            throw PortFaults.Missing(missing);
        }

        var found = PortList.Find();
        if (found.FirstOrDefault(entry => entry.StablePath is not null && bench.Ports.Contains(entry.Port)) is { } shifting)
        {
            return Warning(
                $"The name {shifting.Port} may change when the board is plugged in again.", $"Use {shifting.StablePath}.");
        }

        return Ok(bench.Ports.Count > 0
            ? $"The board is at {string.Join(", ", bench.Ports)}."
            : $"surface.port is not set. Serial ports here: {(found.Count == 0 ? "none" : string.Join(", ", found.Select(entry => entry.Port)))}.");
    }

    // Asked of the system, since opening a port resets some boards.
    private DoctorCheck Permissions() => DeviceFiles.FirstOrDefault(port => !PortAccess.IsPermitted(port)) is { } denied
        ? throw PortFaults.Denied(denied)
        : Ok(DeviceFiles.Any() ? "The ports may be read and written." : "No device file is named.");

    private DoctorCheck Board(Action<SurfaceInfo> found)
    {
        using var rig = new Rig(bench.Uncalibrated, job);
        var (info, engine, random) = (rig.Board.Info, rig.Engine, new SeededRandom(_settings.Seed).Fork("doctor"));
        found(info);
        var clock = new Stopwatch();
        SurfacePattern? held = null;
        for (int i = 0; i < BoardPatterns; i++)
        {
            var pattern = new SurfacePattern(info.RandomStates(random));
            clock.Start();
            engine.Hold(pattern, TimeSpan.Zero);
            clock.Stop();
            if ((held = engine.ReadBack()) is not null && !held.States.SequenceEqual(pattern.States))
            {
                throw new DeviceFaultException(
                    "The board holds another pattern than it was sent.",
                    "Check the cable and the power supply, and set surface.verify.");
            }
        }

        string what = $"{info.Driver} '{info.Serial}'{(rig.Board.Simulated ? " (emulated)" : "")}: {info.Rows}×{info.Columns} elements, {info.Table.States} states, "
            + $"{clock.Elapsed.TotalMilliseconds / BoardPatterns:G2} ms a pattern{(held is null ? "" : ", read back")}.";
        return engine.SurfaceRetries > 0
            ? Warning(
                $"{what} {engine.SurfaceRetries} commands had to be sent again.",
                "Use a shorter cable or a lower surface.baud, and check the power supply.")
            : Ok(what);
    }

    private static DoctorCheck Radio(Rig rig)
    {
        string what = $"{rig.RadioIdentity.Driver} ({rig.RadioIdentity.Identity}){(rig.RadioIdentity.Simulated ? ", with a simulated channel" : "")}"
            + $"{(rig.Board.Generator is { } generator ? $", and the generator at {generator.Name}" : "")}.";
        return rig.RadioIdentity.Simulated == rig.SurfaceIdentity.Simulated
            ? Ok(what)
            : Warning(
                $"{what} Only one of the board and the radio is real.",
                "Set both surface.port and the radio's address to measure anything.");
    }

    private DoctorCheck Link(Rig rig)
    {
        if (!LinkProbe.CanProbe(rig.Design))
        {
            return new("", CheckStatus.Skipped, "This experiment plays no free patterns.");
        }

        var probe = new LinkProbe(rig);
        var levels = LinkLevels.Measure(
            probe,
            LinkPatterns,
            probe.Pilots(Math.Max(Symbols, 4 * rig.Settings.TransmitAntennas)),
            new SeededRandom(_settings.Seed).Fork("doctor"),
            "Link");
        string what = $"The SNR is {levels.SnrDb:F1} dB, and that of the surface's path under random patterns {levels.SurfaceSnrDb:F1} dB.";
        return !levels.HasSignal
            ? throw new DeviceFaultException(
                "No signal stands out from the noise.",
                "Check that the transmitter is on, the cables, the frequency and the gains.")
                    : !levels.HasSurface
                        ? throw new DeviceFaultException(
                            $"The SNR is {levels.SnrDb:F1} dB, but the patterns make no difference to it.",
                            "Point both antennas at the surface, block the direct path, and check the elements' bias supply.")
                    : levels.SurfaceSnrDb < WeakSnrDb
                        ? Warning(what, "Raise the power or symbolsPerBlock, or move the antennas nearer to the surface.")
                    : Ok(what);
    }

    private DoctorCheck Calibration(SurfaceInfo? board)
    {
        if (_settings.Calibration.Path is not { Length: > 0 } path)
        {
            return bench.Ports.Count == 0 || board?.Table.States == 2
                ? Ok("None is set; the nominal table is used.")
                : Warning(
                    "None is set; the nominal table is used.",
                    "Run `testbed calibrate standard --save calibration.json`, and set calibration.path.");
        }

        var calibration = bench.Calibration(board);
        return calibration.Warnings.Count > 0
            ? Warning(
                string.Join(' ', calibration.Warnings),
                "Change the settings as it says, or run `testbed calibrate` for this board and frequency.")
            : Ok($"{path} suits this bench; it names {calibration.Stuck.Count} stuck elements.");
    }
}
