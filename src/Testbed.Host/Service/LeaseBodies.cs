using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;

namespace Testbed.Host;

/// <summary>The readings of one request.</summary>
/// <param name="PowerDb">One for each pattern; null where nothing at all was received.</param>
/// <param name="Time">Seconds from the start of the lease.</param>
/// <param name="Shape">[K,F,M,L]; null for a meter, as are the next two.</param>
/// <param name="Real">The real parts of the response, the last index running fastest.</param>
/// <param name="Imaginary">Its imaginary parts.</param>
/// <param name="Warnings">All so far.</param>
/// <param name="Doubts">All so far.</param>
internal sealed record LeaseReadings(
    double[] PowerDb, double[] Time, int[]? Shape, double[]? Real, double[]? Imaginary, IReadOnlyList<string> Warnings, IReadOnlyList<string> Doubts);

/// <summary>Patterns in and readings out: as JSON or, where the request is binary, as bare numbers. docs/service.md has both.</summary>
internal static class LeaseBodies
{
    private const string Binary = "application/octet-stream";

    public static async Task<IReadOnlyList<SurfacePattern>> ReadPatterns(HttpRequest request, LeaseTerms terms)
    {
        if (request.ContentType != Binary)
        {
            var body = await request.ReadJson();
            JsonObject[] each = body["states"] is JsonArray list && list.FirstOrDefault() is JsonArray
                ? [.. list.Select(states => new JsonObject { ["states"] = states?.DeepClone() })]
                : [body];
            return [.. each.Select(one => new SurfacePattern([.. JsonBinder.Bind<PatternRequest>(one, "The request").States]))];
        }

        var bytes = await request.ReadBytes();
        int length = terms.Rows * terms.Columns * sizeof(int);
        return bytes.Count % length == 0
            ? [.. Enumerable.Range(0, bytes.Count / length).Select(k => new SurfacePattern(MemoryMarshal.Cast<byte, int>(bytes.AsSpan(k * length, length)).ToArray()))]
            : throw new BadInputException($"The request has {bytes.Count} bytes, and a pattern takes {length}.", "Send a 32-bit state for each element.");
    }

    public static async Task Write(HttpContext context, LeaseAnswer answer)
    {
        bool binary = context.Request.ContentType == Binary;
        byte[] body = binary ? AsNumbers(answer) : Encoding.UTF8.GetBytes(JsonOutput.ToText(AsRecord(answer), indented: false));
        (context.Response.ContentType, context.Response.ContentLength) = (binary ? Binary : "application/json", body.Length);
        await context.Response.BodyWriter.WriteAsync(body);
    }

    private static LeaseReadings AsRecord(LeaseAnswer answer)
    {
        var (readings, first) = (answer.Readings, answer.Readings[0].Response);
        double[]? Parts(Func<Complex, double> part) => first is null ? null : [.. readings.SelectMany(one => one.Response!.Data.Select(part))];
        return new(
            [.. readings.Select(one => one.PowerDb)],
            [.. readings.Select(one => one.Seconds)],
            first is null ? null : [readings.Count, .. first.Shape],
            Parts(z => z.Real),
            Parts(z => z.Imaginary),
            answer.Warnings,
            answer.Doubts);
    }

    // Doubles: F, M and L, then for each reading its power, its time and its response. Any remarks follow as JSON.
    private static byte[] AsNumbers(LeaseAnswer answer)
    {
        var first = answer.Readings[0].Response;
        byte[] remarks = answer is { Warnings: [], Doubts: [] } ? []
            : Encoding.UTF8.GetBytes(JsonOutput.ToText(new { answer.Warnings, answer.Doubts }, indented: false));
        int row = 2 + (2 * (first?.Data.Length ?? 0)), length = sizeof(double) * (3 + (row * answer.Readings.Count));
        byte[] body = new byte[length + remarks.Length];
        var numbers = MemoryMarshal.Cast<byte, double>(body.AsSpan(0, length));
        for (int d = 0; d < 3; d++)
        {
            numbers[d] = first?.Shape[d] ?? 0;
        }

        foreach (var (k, one) in answer.Readings.Index())
        {
            var own = numbers.Slice(3 + (k * row), row);
            (own[0], own[1]) = (one.PowerDb, one.Seconds);
            MemoryMarshal.Cast<Complex, double>((one.Response?.Data).AsSpan()).CopyTo(own[2..]);
        }

        remarks.CopyTo(body, length);
        return body;
    }
}
