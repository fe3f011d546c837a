namespace Testbed.Bench;

internal sealed class VaractorRig : GpioRig
{
    private const double EmulatedFullScaleVolts = 20, EmulatedMaxVolts = 15;

    public override string Name => VaractorSurface.Driver;

    public override SurfaceInfo Describe(SurfaceSettings settings, SurfaceInfo wanted)
    {
        var map = Map(settings.Varactor, wanted);
        return new(map.Rows, map.Columns, EvenPhases.Table(Biases(settings).Volts.Length)) { DrivenByVoltage = true, PhasesAreUnknown = true };
    }

    public override StateTable TrueTable(SurfaceSettings settings, SurfaceInfo believed)
    {
        var (scale, volts) = Biases(settings);
        return StateTable.Common(Array.ConvertAll(volts, bias => VaractorLaw.Coefficient((bias - scale.MinVolts) / (scale.MaxVolts - scale.MinVolts))));
    }

    public override TimeSpan WireTime(SurfaceSettings settings, SurfaceInfo board)
    {
        var dac = Dac.Of(settings.Varactor.Dac);
        return TimeSpan.FromSeconds((double)dac.Clocks(dac.ChipsFor(Map(settings.Varactor, board).Length)) / settings.Varactor.ClockHz);
    }

    public override ISurface Create(BoardContext context)
    {
        var (settings, own, panel) = (context.Settings, context.Settings.Varactor, context.Panel);
        var (map, dac) = (Map(own, context.Info), Dac.Of(own.Dac));
        var (scale, volts) = Biases(settings);
        int chips = dac.ChipsFor(map.Length);
        var port = panel is null ? GpioPort.Parse(settings.Port!)
            : own.Dac == DacChip.Mcp4922 ? new GpioPort { Data = [0], Clock = 1, Latch = 2, Selects = [.. Enumerable.Range(3, chips)] }
            : new GpioPort { Data = [0], Clock = 1, Selects = [2] };
        var pins = panel is null ? null : new PinBoard();
        if (panel is not null)
        {
            Connect(DacChips.Of(own.Dac, pins!, port, chips), panel, map, scale, volts);
        }

        return new VaractorSurface(Bus(settings, port, pins, own.ClockHz), context.Info with { Serial = panel?.Info.Serial ?? "" }, map, dac, scale, volts, SafeVolts(own, scale));
    }

    private static double SafeVolts(VaractorSettings own, BiasScale scale) => own.SafeVolts ?? Math.Clamp(0, scale.MinVolts, scale.MaxVolts);

    /// <summary>The scale, and the bias of each state as the DAC sets it.</summary>
    private static (BiasScale Scale, double[] Volts) Biases(SurfaceSettings settings)
    {
        var own = settings.Varactor;
        if (settings.Port is not null && (own.FullScaleVolts is null || own.MaxVolts is null))
        {
            throw new BadInputException("A real varactor board has no default voltages, since a wrong guess could destroy its diodes.", "Set surface.varactor.fullScaleVolts and maxVolts.");
        }

        var scale = new BiasScale(Dac.Of(own.Dac).Bits, own.ZeroVolts, own.FullScaleVolts ?? EmulatedFullScaleVolts, own.MinVolts, own.MaxVolts ?? EmulatedMaxVolts);
        if (!(scale.MinVolts < scale.MaxVolts) || scale.ZeroVolts == scale.FullScaleVolts)
        {
            throw new BadInputException("The varactor's voltages leave no range.", "Put surface.varactor.minVolts below maxVolts, and zeroVolts apart from fullScaleVolts.");
        }

        if (own.Volts is { Count: < 2 or > VaractorSettings.MostLevels })
        {
            throw new BadInputException($"surface.varactor.volts lists {own.Volts.Count} states.", $"Give 2 to {VaractorSettings.MostLevels}.");
        }

        var wanted = own.Volts ?? Enumerable.Range(0, own.Levels).Select(s => Math.Clamp(double.Lerp(scale.MinVolts, scale.MaxVolts, s / (own.Levels - 1.0)), scale.MinVolts, scale.MaxVolts));
        double[] volts = [.. wanted.Select(scale.Code).Select(scale.Volts)];

        // So that a plan refuses a safe bias that a run would.
        scale.Code(SafeVolts(own, scale));
        return volts.GroupBy(bias => bias).FirstOrDefault(same => same.Count() > 1) is { } twice
            ? throw new BadInputException($"Two states of the varactor fall on the DAC's step at {twice.Key:0.####} V.", "Use fewer levels, or biases farther apart.")
            : (scale, volts);
    }

    private static WiringMap Map(VaractorSettings own, SurfaceInfo board) =>
        (own.Wiring is null ? WiringMap.InOrder(board.Rows, board.Columns, 1, 1) : WiringFile.Read(own.Wiring, own.Polarisation)) is { Chains: 1, Bits: 1 } map
            ? map
            : throw new BadInputException($"{own.Wiring} has several chains or bits, which DACs do not.", "Number all channels in the column 'output', chip after chip.");

    // The panel knows states, so each element takes the one whose bias is nearest to its DAC's output.
    private static void Connect(DacChips chips, Panel panel, WiringMap map, BiasScale scale, double[] volts)
    {
        int[] order = [.. Enumerable.Range(0, volts.Length).OrderBy(state => volts[state])];
        double[] borders = [.. order.Zip(order.Skip(1), (low, high) => (volts[low] + volts[high]) / 2)];
        chips.Updated += () =>
        {
            int[] states = new int[panel.Info.Elements];
            foreach (var wired in map.Outputs)
            {
                int place = Array.BinarySearch(borders, double.Lerp(scale.ZeroVolts, scale.FullScaleVolts, chips.Outputs[wired.Output]));
                states[wired.Element] = order[place < 0 ? ~place : place];
            }

            panel.Latch(new(states));
        };
    }
}
