using System.Reflection;
using System.Reflection.Emit;
using System.Text.RegularExpressions;

namespace Testbed.Tests.EndToEnd;

/// <summary>Which folder of src uses which, read from the compiled code.</summary>
internal static partial class CodeMap
{
    private const BindingFlags Declared = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;

    private static readonly Dictionary<short, OperandType> Operands = typeof(OpCodes).GetFields().Select(field => (OpCode)field.GetValue(null)!).ToDictionary(code => code.Value, code => code.OperandType);

    /// <summary>Each source file's text, by its path under src.</summary>
    public static Dictionary<string, string> Sources { get; } = Directory.EnumerateFiles(Repository.PathTo("src"), "*.cs", SearchOption.AllDirectories)
        .Select(file => (Path: Path.GetRelativePath(Repository.PathTo("src"), file).Replace('\\', '/'), File: file))
        .Where(file => file.Path.Split('/')[1] is not ("obj" or "bin"))
        .ToDictionary(file => file.Path, file => File.ReadAllText(file.File));

    private static Dictionary<string, string> Files { get; } = Sources
        .SelectMany(source => Declaration().Matches(source.Value).Select(match => (Name: $"{source.Key.Split('/')[0]}.{match.Groups[1].Value}", File: source.Key)))
        .DistinctBy(type => type.Name).ToDictionary();

    /// <summary>The file that declares a type, or the type around it; null for one that is not ours.</summary>
    public static string? FileOf(Type type) => type.DeclaringType is { } outer ? FileOf(outer) : Files.GetValueOrDefault($"{type.Namespace}.{type.Name.Split('`')[0]}");

    public static string FolderOf(string file) => file[..file.LastIndexOf('/')];

    /// <summary>Every pair of a type of ours and another that it names in a signature or in code.</summary>
    public static IEnumerable<(Type User, Type Used)> Uses() => Sources.Keys.Select(file => file.Split('/')[0]).Distinct()
        .SelectMany(project => Assembly.Load(project == "Testbed.Host" ? "testbed" : project).GetTypes())
        .Where(type => FileOf(type) is not null)
        .SelectMany(type => Named(type).SelectMany(Parts).Where(used => FileOf(used) is not null).Distinct().Select(used => (type, used)));

    private static IEnumerable<Type?> Named(Type type) => [type.BaseType, .. type.GetInterfaces(), .. type.GetMembers(Declared).SelectMany(member => Of(member).Concat(InBody(member as MethodBase)))];

    private static IEnumerable<Type?> Of(MemberInfo? member) => member switch
    {
        Type type => [type],
        FieldInfo field => [field.DeclaringType, field.FieldType],
        MethodBase method => [method.DeclaringType, (method as MethodInfo)?.ReturnType, .. method.GetParameters().Select(p => p.ParameterType), .. method.IsGenericMethod ? method.GetGenericArguments() : []],
        _ => [],
    };

    private static List<Type?> InBody(MethodBase? method)
    {
        byte[] code = method?.GetMethodBody()?.GetILAsByteArray() ?? [];
        List<Type?> types = [];
        for (int at = 0; at < code.Length;)
        {
            var operand = Operands[code[at] == 0xFE ? (short)((code[at++] << 8) | code[at++]) : code[at++]];
            if (operand is OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineType or OperandType.InlineTok)
            {
                types.AddRange(Of(method!.Module.ResolveMember(BitConverter.ToInt32(code, at), method.DeclaringType!.GetGenericArguments(), method.IsGenericMethod ? method.GetGenericArguments() : null)));
            }

            at += operand switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + (4 * BitConverter.ToInt32(code, at)),
                _ => 4,
            };
        }

        return types;
    }

    private static IEnumerable<Type> Parts(Type? type) => type is null or { IsGenericParameter: true } ? []
        : type.HasElementType ? Parts(type.GetElementType())
        : [type, .. type.GenericTypeArguments.SelectMany(Parts)];

    [GeneratedRegex(@"^(?:internal|public)[a-z ]* (?:class|struct|interface|enum|record) (\w+)", RegexOptions.Multiline)]
    private static partial Regex Declaration();
}
