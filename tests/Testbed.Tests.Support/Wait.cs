using System.Diagnostics;

namespace Testbed.Tests.Support;

/// <summary>Waits for conditions, with a limit that only a hang reaches.</summary>
public static class Wait
{
    public static T For<T>(Func<T> read, Func<T, bool> holds)
    {
        for (var clock = Stopwatch.StartNew(); ; Thread.Sleep(20))
        {
            T value = read();
            if (holds(value))
            {
                return value;
            }

            if (clock.Elapsed > TimeSpan.FromMinutes(3))
            {
                throw new TimeoutException($"Still waiting, at {value}.");
            }
        }
    }

    public static void Until(Func<bool> holds) => For(holds, held => held);
}
