using System.Text;

namespace Testbed.Devices;

/// <summary>
/// Each write is one request, and the body of its answer is then there to read. A write that opens like
/// <c>GET /path</c> or <c>PUT /path BODY</c> names its own method and path; any other is posted to the address.
/// </summary>
internal sealed class HttpTransport(Uri address, TimeSpan timeout) : ITransport
{
    private const int MostAnswerBytes = 1 << 20;
    private static readonly HttpMethod[] Methods = [HttpMethod.Get, HttpMethod.Post, HttpMethod.Put];

    // A device is reached directly, and cannot send us elsewhere.
    private readonly HttpClient _client = new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false })
    {
        Timeout = timeout,
        MaxResponseContentBufferSize = MostAnswerBytes,
    };

    private ReadOnlyMemory<byte> _answer;

    public string Name => address.OriginalString;

    public bool AtMessageEnd => _answer.IsEmpty;

    public static HttpTransport Connect(Uri address, TimeSpan timeout)
    {
        // A server that is not there fails the opening, as any missing port does.
        TcpTransport.Connect(address.IdnHost, address.Port).Dispose();
        return new HttpTransport(address, timeout);
    }

    /// <summary>The method, the path if one is named, and the body of what is written.</summary>
    public static (HttpMethod Method, string? Path, byte[] Body) Split(ReadOnlySpan<byte> bytes)
    {
        foreach (var method in Methods)
        {
            if (bytes.StartsWith(Encoding.ASCII.GetBytes($"{method} /")))
            {
                var rest = bytes[(method.Method.Length + 1)..];
                int end = rest.IndexOfAny(" \r\n"u8) is >= 0 and var blank ? blank : rest.Length;
                byte[] body = method == HttpMethod.Get || end == rest.Length ? [] : rest[(end + 1)..].ToArray();
                return (method, Encoding.Latin1.GetString(rest[..end]), body);
            }
        }

        return (HttpMethod.Post, null, bytes.ToArray());
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        _answer = default;
        using var request = Request(bytes);
        string what = $"{request.Method} {request.RequestUri!.AbsolutePath}";
        try
        {
            using var response = _client.Send(request);
            using var body = new MemoryStream();
            response.Content.CopyTo(body, null, default);
            _answer = response.IsSuccessStatusCode ? body.ToArray() : throw new BadAnswerException(
                $"{what} with {ByteText.Quote(bytes)} got status {(int)response.StatusCode} and {ByteText.Quote(body.ToArray())}");
        }
        catch (OperationCanceledException)
        {
            throw new BadAnswerException($"no answer to {what} within {timeout.TotalMilliseconds:0} ms");
        }
        catch (HttpRequestException error)
        {
            throw new IOException(error.InnerException?.Message ?? error.Message, error);
        }
    }

    public int Read(Span<byte> buffer, TimeSpan timeout)
    {
        if (_answer.IsEmpty)
        {
            Thread.Sleep(Deadline.After(timeout).RemainingMilliseconds);
        }

        int count = Math.Min(buffer.Length, _answer.Length);
        _answer.Span[..count].CopyTo(buffer);
        _answer = _answer[count..];
        return count;
    }

    public void Dispose() => _client.Dispose();

    private HttpRequestMessage Request(ReadOnlySpan<byte> bytes)
    {
        var (method, path, body) = Split(bytes);
        var request = new HttpRequestMessage(
            method, path is null ? address : new Uri(address.GetLeftPart(UriPartial.Authority) + path));
        if (method != HttpMethod.Get)
        {
            string type = !Ascii.IsValid(body) ? "application/octet-stream"
                : body is [(byte)'{' or (byte)'[', ..] ? "application/json"
                : "text/plain";
            request.Content = new ByteArrayContent(body) { Headers = { ContentType = new(type) } };
        }

        return request;
    }
}
