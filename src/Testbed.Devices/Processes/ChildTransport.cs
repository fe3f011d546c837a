using System.Collections.Concurrent;
using System.ComponentModel;
using System.Diagnostics;
using System.Text;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>A child process, through its standard input and output. It keeps the end of its standard error.</summary>
internal sealed class ChildTransport : ITransport
{
    private const int PipeBytes = 4096, MostErrorBytes = 2000;
    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(3), LastWords = TimeSpan.FromMilliseconds(500);
    private readonly Leash _leash = new();
    private readonly Process _child;
    private readonly Thread _errorReader;
    private readonly List<byte> _errors = [];

    // Bounded, so that a child that floods its output waits for us.
    private readonly BlockingCollection<byte[]> _output = new(boundedCapacity: 64);
    private ReadOnlyMemory<byte> _unread;
    private bool _disposed;

    public ChildTransport(string[] words, string key)
    {
        Name = string.Join(' ', words);
        var start = Leash.Apart(words);
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;

        // Python would otherwise keep its answers in a buffer.
        start.Environment["PYTHONUNBUFFERED"] = "1";
        try
        {
            _child = Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            _leash.Dispose();
            throw new DeviceFaultException(
                $"The program `{words[0]}` cannot be started: {error.Message}", $"Check {key}.", error);
        }

        _leash.Hold(_child);
        Pump(_child.StandardOutput.BaseStream, _output.Add, _output.CompleteAdding);
        _errorReader = Pump(_child.StandardError.BaseStream, KeepError, () => { });
    }

    public string Name { get; }

    /// <summary>The end of its standard error, once what is on its way has had a moment to come.</summary>
    public string Errors
    {
        get
        {
            _errorReader.Join(LastWords / 5);
            lock (_errors)
            {
                string text = Encoding.UTF8.GetString([.. _errors]).ReplaceLineEndings("\n").Trim();
                return string.Concat(text.Select(c => char.IsControl(c) && c is not ('\n' or '\t') ? '?' : c));
            }
        }
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        // Only what overfills the pipe can block on a child that has stopped reading.
        var input = _child.StandardInput.BaseStream;
        if (bytes.Length < PipeBytes)
        {
            input.Write(bytes);
        }
        else
        {
            var writing = input.WriteAsync(bytes.ToArray()).AsTask();
            if (Task.WaitAny([writing], Ports.WriteTimeout) < 0 || writing.IsFaulted)
            {
                throw new IOException("It does not read its input", writing.Exception);
            }
        }

        input.Flush();
    }

    public int Read(Span<byte> buffer, TimeSpan timeout)
    {
        if (_unread.IsEmpty)
        {
            _unread = _output.TryTake(out byte[]? bytes, Deadline.After(timeout).RemainingMilliseconds) ? bytes
                : _output.IsCompleted ? throw new IOException("It closed its output")
                : default;
        }

        int count = Math.Min(buffer.Length, _unread.Length);
        _unread.Span[..count].CopyTo(buffer);
        _unread = _unread[count..];
        return count;
    }

    /// <summary>Ends a child that has failed, and gives its exit code if it went by itself.</summary>
    public int? Abort()
    {
        int? exitCode = _child.WaitForExit(LastWords) ? _child.ExitCode : null;
        End(TimeSpan.Zero);
        return exitCode;
    }

    public void Dispose() => End(Farewell);

    private static Thread Pump(Stream from, Action<byte[]> deliver, Action ended)
    {
        var thread = new Thread(() =>
        {
            byte[] buffer = new byte[1 << 14];
            try
            {
                while (from.Read(buffer) is > 0 and var count)
                {
                    deliver(buffer[..count]);
                }
            }
            catch (Exception error) when (error is IOException or InvalidOperationException)
            {
                // The child has been disposed.
            }

            ended();
        })
        { IsBackground = true, Name = "Child process" };
        thread.Start();
        return thread;
    }

    private void KeepError(byte[] bytes)
    {
        lock (_errors)
        {
            _errors.AddRange(bytes);
            _errors.RemoveRange(0, Math.Max(0, _errors.Count - MostErrorBytes));
        }
    }

    // The end of its input tells the child to go.
    private void End(TimeSpan patience)
    {
        if (_disposed)
        {
            return;
        }

        _disposed = true;
        _output.CompleteAdding();
        try
        {
            _child.StandardInput.BaseStream.Dispose();
        }
        catch (IOException)
        {
            // It has gone already.
        }

        if (!_child.WaitForExit(patience))
        {
            _child.Kill(entireProcessTree: true);
            _child.WaitForExit(Farewell);
        }

        _leash.Dispose();
        _errorReader.Join(LastWords);
        _child.Dispose();
    }
}
