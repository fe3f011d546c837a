namespace Testbed.Numerics;

/// <summary>A setting that names a file or folder; a request to the service may not choose it freely.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class FilePathAttribute : Attribute;

/// <summary>A setting that names a port, pin or network address; a request to the service may not choose it freely.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class DeviceAddressAttribute : Attribute;
