using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Testbed.Host;

/// <summary>The routes that work out patterns for the surface that /api/devices shows. They touch no device.</summary>
internal static class PatternEndpoints
{
    private const int MostStates = 1 << 22;

    public static void MapPatterns(this IEndpointRouteBuilder app)
    {
        var api = app.MapGroup("/api/patterns").WithTags("Patterns")
            .ProducesProblem(StatusCodes.Status400BadRequest).ProducesProblem(StatusCodes.Status409Conflict);
        api.MapPost("/beam", Beam).WithJsonBody(typeof(Settings))
            .WithSummary("The pattern that steers to the one direction of the body's codebook section.");
        api.MapPost("/file", FromFile).WithSummary("The patterns of the text or array file that is the body.");
    }

    private static async Task<PatternRequest> Beam(
        HttpRequest request, string? experiment, DeviceDesk desk, RequestPolicy policy, JobContext service)
    {
        var body = await request.ReadJson();
        var settings = policy.Admit(JobEndpoints.Ready(experiment, service) is { } under
            ? JsonBinding.Merge(under, body)!.AsObject()
            : body);
        if (Codebook.CountOf(settings.Codebook) != 1)
        {
            throw new BadInputException(
                "The request does not name exactly one direction.", "Give one codebook.azimuth and one codebook.elevation.");
        }

        var surface = CalibrationLoader.Load(settings with { StaticPath = true }, SurfaceOf(desk)).Surface;
        var book = new Codebook(settings, settings.Codebook, surface, request.HttpContext.RequestAborted);
        return new() { States = book.Pattern(0).States };
    }

    private static async Task<PatternsAnswer> FromFile(HttpRequest request, string? name, DeviceDesk desk, RequestPolicy policy)
    {
        // The readers go by a file's ending, which is all of the client's name that reaches the disk.
        string ending = Path.GetExtension(name ?? "") is { Length: > 1 and < 9 } given && given[1..].All(char.IsAsciiLetterOrDigit)
            ? given
            : ".txt";
        var (surface, folder) = (SurfaceOf(desk), Directory.CreateTempSubdirectory("testbed-"));
        string copy = Path.Combine(folder.FullName, $"patterns{ending}");
        try
        {
            await File.WriteAllBytesAsync(copy, (await request.ReadBytes()).AsMemory());
            var list = PatternList.Read(copy);
            if ((long)list.Count * surface.Elements > MostStates)
            {
                throw new BadInputException($"{copy} holds {list.Count} patterns, too many to send back.", "Split the file.");
            }

            var patterns = list.Patterns(surface, SurfaceRig.Order(policy.Bench.Surface, surface));
            return new([.. patterns.Select(pattern => pattern.States)]);
        }
        catch (BadInputException e)
        {
            string Named(string text) => text.Replace(copy, name ?? "The file", StringComparison.Ordinal);
            throw new BadInputException(Named(e.Cause), Named(e.Cure));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static SurfaceInfo SurfaceOf(DeviceDesk desk) =>
        desk.Info ?? throw new ConflictException("The surface has not been seen yet. GET /api/devices says why.");
}

/// <summary>Patterns, each with the state of every element in reading order.</summary>
internal sealed record PatternsAnswer(IReadOnlyList<int[]> States);
