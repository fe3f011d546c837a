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

            await Of(status, status == StatusCodes.Status500InternalServerError ? "Testbed has a bug; the service's log has the details." : e.Message).ExecuteAsync(context);
        }
    }

    /// <summary>The body, read as leniently as a file is. The server enforces its size.</summary>
    public static async Task<JsonObject> ReadJson(this HttpRequest request)
    {
        using var body = new MemoryStream();
        await request.Body.CopyToAsync(body, request.HttpContext.RequestAborted);
        return JsonInput.Parse(TextFile.Decode(body.ToArray(), "The request"), "The request");
    }
}
