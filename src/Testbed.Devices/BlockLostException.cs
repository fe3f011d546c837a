using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>A block whose samples were lost or are in doubt; capturing it again may succeed.</summary>
public sealed class BlockLostException(string cause, string cure) : DeviceFaultException(cause, cure);
