namespace Testbed.Measuring;

/// <summary>What the bench noticed while it measured, beside what the receiver says.</summary>
internal sealed class Findings(ILogger logger)
{
    private readonly List<string> _warnings = [], _doubts = [];
    private readonly InputWarnings? _input = InputWarnings.Current;

    /// <summary>With those about the files that were read, which their listener has logged.</summary>
    public IReadOnlyList<string> Warnings
    {
        get
        {
            _warnings.AddRange([.. (_input?.Told ?? []).Except(_warnings)]);
            return _warnings;
        }
    }

    /// <summary>Reasons not to trust the result (exit code 4).</summary>
    public IReadOnlyList<string> Doubts => _doubts;

    public OrderedDictionary<string, double> Figures { get; } = [];

    /// <summary>Called after each new warning or doubt.</summary>
    public Action? Noted { get; set; }

    /// <summary>Records a warning once, and logs it at once, since a run may last all night.</summary>
    public void Warn(string message)
    {
        if (!_warnings.Contains(message))
        {
            _warnings.Add(message);
            logger.LogWarning("{Warning}", message);
            Noted?.Invoke();
        }
    }

    public void Doubt(string message)
    {
        if (!_doubts.Contains(message))
        {
            _doubts.Add(message);
            Noted?.Invoke();
        }
    }

    public void Count(string figure, int more = 1) => Figures[figure] = Figures.GetValueOrDefault(figure) + more;
}
