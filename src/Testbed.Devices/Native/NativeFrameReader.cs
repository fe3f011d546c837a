namespace Testbed.Devices;

/// <summary>Finds frames in a byte stream. Whatever came before, it is in step again at the next zero byte.</summary>
internal sealed class NativeFrameReader(int maxPayload = NativeProtocol.MaxPayload)
{
    private readonly byte[] _body = new byte[maxPayload + NativeFrame.Overhead];
    private int _length, _run;
    private bool _zeroFollows, _overflowed;

    /// <summary>Takes bytes from the front of <paramref name="bytes"/> up to the end of a good frame; null when they run out first.</summary>
    public NativeFrame? Next(ref ReadOnlySpan<byte> bytes)
    {
        for (int i = 0; i < bytes.Length; i++)
        {
            byte value = bytes[i];
            if (value == 0)
            {
                var frame = _run == 0 && !_overflowed ? NativeFrame.Parse(_body.AsSpan(0, _length)) : null;
                Reset();
                if (frame is not null)
                {
                    bytes = bytes[(i + 1)..];
                    return frame;
                }
            }
            else if (_run > 0)
            {
                Keep(value);
                _run--;
            }
            else
            {
                if (_zeroFollows)
                {
                    Keep(0);
                }

                (_run, _zeroFollows) = (value - 1, value != 0xFF);
            }
        }

        bytes = default;
        return null;
    }

    public void Reset() => (_length, _run, _zeroFollows, _overflowed) = (0, 0, false, false);

    private void Keep(byte value)
    {
        _overflowed |= _length == _body.Length;
        if (!_overflowed)
        {
            _body[_length++] = value;
        }
    }
}
