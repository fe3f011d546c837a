using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Testbed.Host;

/// <summary>Errors as problem details (RFC 9457).</summary>
internal static class Problems
{
    public static IResult Of(int status, string detail) => Results.Problem(detail, statusCode: status);

    public static async Task Catch(HttpContext context, RequestDelegate next)
    {
        // The web functions of MATLAB and Octave drop the body of any answer but a success.
        if (context.Request.Query["errors"] == "in-body")
        {
            context.Response.OnStarting(() =>
            {
                context.Response.StatusCode = StatusCodes.Status200OK;
                return Task.CompletedTask;
            });
        }

        try
        {
            await next(context);
        }
        catch (Exception e) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            int status = e switch
            {
                // The request was fine if it is our own disk that refuses it.
                BadInputException { InnerException: IOException } when HttpMethods.IsPost(context.Request.Method) => StatusCodes.Status507InsufficientStorage,
                BadInputException => StatusCodes.Status400BadRequest,
                BadHttpRequestException bad => bad.StatusCode,
                ConflictException => StatusCodes.Status409Conflict,
                QueueFullException => StatusCodes.Status429TooManyRequests,
                DeviceFaultException => StatusCodes.Status503ServiceUnavailable,
                _ => StatusCodes.Status500InternalServerError,
            };
            if (status == StatusCodes.Status500InternalServerError)
            {
                context.RequestServices.GetRequiredService<JobContext>().Logger.LogError(e, "{Method} {Path} failed", context.Request.Method, context.Request.Path);
            }

            string detail = status == StatusCodes.Status500InternalServerError ? "Testbed has a bug; the service's log has the details." : e.Message;
            Dictionary<string, object?> parts = e is TestbedException known ? new() { ["cause"] = known.Cause, ["cure"] = known.Cure } : [];
            await Results.Problem(detail, statusCode: status, extensions: parts).ExecuteAsync(context);
        }
    }

    /// <summary>The body, read as leniently as a file is. The server enforces its size.</summary>
    public static async Task<JsonObject> ReadJson(this HttpRequest request, bool mayBeEmpty = false)
    {
        // Octave can send nothing but a form.
        const string Field = "json=";
        string text = TextFile.Decode([.. await request.ReadBytes()], "The request");
        text = text.StartsWith(Field, StringComparison.Ordinal) ? System.Net.WebUtility.UrlDecode(text[Field.Length..]) : text;
        return mayBeEmpty && text.Length == 0 ? [] : JsonInput.Parse(text, "The request");
    }

    public static async Task<ArraySegment<byte>> ReadBytes(this HttpRequest request)
    {
        using var body = new MemoryStream((int)Math.Min(request.ContentLength ?? 0, FileLimits.Mebibyte));
        await request.BodyReader.CopyToAsync(body, request.HttpContext.RequestAborted);
        return new(body.GetBuffer(), 0, (int)body.Length);
    }
}
