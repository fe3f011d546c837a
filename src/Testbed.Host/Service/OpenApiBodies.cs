using Microsoft.AspNetCore.Builder;
using Microsoft.OpenApi;

namespace Testbed.Host;

internal static class OpenApiBodies
{
    /// <summary>Documents the body. Unlike <c>Accepts</c>, it does not refuse the content type that <c>curl -d</c> sends.</summary>
    public static RouteHandlerBuilder WithJsonBody(this RouteHandlerBuilder route, Type body) =>
        route.AddOpenApiOperationTransformer(async (operation, context, cancellation) => operation.RequestBody = new OpenApiRequestBody
        {
            Required = true,
            Content = new Dictionary<string, OpenApiMediaType> { ["application/json"] = new() { Schema = await context.GetOrCreateSchemaAsync(body, null, cancellation) } },
        });
}
