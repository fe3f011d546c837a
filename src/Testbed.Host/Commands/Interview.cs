namespace Testbed.Host;

/// <summary>Questions on standard error, with answers from standard input.</summary>
internal sealed class Interview(CancellationToken cancellation)
{
    private bool _begun;

    /// <summary>The answer, where a number stands for that offer. A script that gives every needed flag is asked nothing.</summary>
    public string Ask(SetupQuestion question, IReadOnlyList<(string Value, string Description)> offers)
    {
        if (!_begun && question.Default is { } usual)
        {
            return usual;
        }

        _begun = true;
        foreach (var (i, offer) in offers.Index())
        {
            Console.Error.WriteLine($"  {i + 1}. {offer.Value}  {offer.Description}");
        }

        while (true)
        {
            Console.Error.Write($"{question.Prompt}{(question.Default is { Length: > 0 } shown ? $" [{shown}]" : "")}: ");

            // Reading cannot be cancelled, and Ctrl+C must still end the command.
            string? line = Task.Run(Console.ReadLine).WaitAsync(cancellation).GetAwaiter().GetResult()?.Trim();
            if (int.TryParse(line, out int number) && number >= 1 && number <= offers.Count)
            {
                return offers[number - 1].Value;
            }

            if ((string.IsNullOrEmpty(line) ? question.Default : line) is { } answer)
            {
                return answer;
            }

            if (line is null)
            {
                Console.Error.WriteLine();
                throw new BadInputException($"There is no answer for {question.Flag}.", $"Give {question.Flag}, or run this on a terminal.");
            }
        }
    }
}
