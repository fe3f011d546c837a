using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

internal static class StoredContent
{
    /// <summary>The arrays of a job's file without the times, or the table of its calibration, as text.</summary>
    public static string Of(RunFolder folder, string file) => file.EndsWith(".npz", StringComparison.Ordinal) && ArrayFile.Read(folder.File(file)) is var arrays
        ? JsonOutput.ToText(arrays.Names.Where(name => name != "time").Select(name => arrays[name].Data))
        : JsonOutput.ToText(CalibrationRecord.Read(folder.File(file)).Table!.Rows);
}
