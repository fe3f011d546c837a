using System.Text;
using System.Text.Json;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>
/// A cf32 recording that grows block by block. Until it is complete, an index beside it gets a line for each block,
/// so that a run that was killed can carry on; a block that is written again replaces the earlier one.
/// </summary>
internal sealed class SigmfAppender(string metaPath, SigmfGlobal global)
{
    private readonly string _data = Path.ChangeExtension(metaPath, SigmfMeta.DataExtension), _index = Path.ChangeExtension(metaPath, ".sigmf-index");

    /// <summary>Whether blocks were appended that the metadata may not describe yet.</summary>
    public bool IsUnfinished => File.Exists(_index);

    public void Append(ReadOnlySpan<float> samples, SigmfCapture capture, SigmfAnnotation annotation)
    {
        byte[] bytes = SampleFormat.Float32.Encode(samples);
        Guard(() =>
        {
            int item = 8 * global.Channels;
            using var data = File.OpenHandle(_data, FileMode.OpenOrCreate, FileAccess.Write, FileShare.Read);
            long start = RandomAccess.GetLength(data) / item;
            RandomAccess.Write(data, bytes, start * item);

            // Each line starts with its line end, so one that was cut short does not spoil the next.
            var entry = new Entry(capture with { Start = start }, annotation with { Start = start, Count = bytes.Length / item });
            File.AppendAllText(_index, $"\n{JsonSerializer.Serialize(entry, SigmfMeta.Json)}");
        });
    }

    /// <summary>Writes the metadata of the blocks so far, and returns their number; with <paramref name="total"/> of them the index goes.</summary>
    public int Describe(int total)
    {
        Entry[] entries = [];
        Guard(() =>
        {
            if (File.Exists(_index))
            {
                entries = [.. File.ReadLines(_index, Encoding.UTF8).Select(Parse).OfType<Entry>().Reverse().DistinctBy(entry => entry.Annotation.Block).Reverse()];
                new SigmfMeta(global, [.. entries.Select(entry => entry.Capture)], [.. entries.Select(entry => entry.Annotation)]).Write(metaPath);
            }
        });
        if (entries.Length == total)
        {
            Guard(() => File.Delete(_index));
        }

        return entries.Length;
    }

    private static Entry? Parse(string line)
    {
        try
        {
            return line.Length > 0 ? JsonSerializer.Deserialize<Entry>(line, SigmfMeta.Json) : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private void Guard(Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"Cannot keep the raw samples in '{_data}': {error.Message}", "Free some space and resume, or resume with --set capture.keepSamples=false.", error);
        }
    }

    private sealed record Entry(SigmfCapture Capture, SigmfAnnotation Annotation);
}
