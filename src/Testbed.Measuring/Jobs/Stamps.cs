using System.Globalization;
using System.Reflection;

namespace Testbed.Measuring;

/// <summary>What stored files say of when, and by what, they were written.</summary>
internal static class Stamps
{
    public static string ProgramVersion { get; } =
        typeof(Stamps).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    /// <summary>ISO 8601, in UTC.</summary>
    public static string Now => Of(DateTime.UtcNow);

    public static string Of(DateTime utc) => utc.ToString("yyyy-MM-ddTHH:mm:ss.fffZ", CultureInfo.InvariantCulture);

    /// <summary>The time since a stamp; zero for one that cannot be read.</summary>
    public static TimeSpan Since(string stamp) =>
        DateTimeOffset.TryParse(stamp, CultureInfo.InvariantCulture, out var then) ? DateTimeOffset.UtcNow - then : TimeSpan.Zero;
}
