using System.Reflection;
using System.Reflection.Emit;
using Microsoft.Azure.WebJobs;
using Microsoft.Azure.WebJobs.Extensions.DurableTask;

/// <summary>
/// One method for each of the app's Durable functions, as the Functions host generates them. A
/// trigger parameter of type string makes the extension treat a function as out of process.
/// </summary>
class GeneratedFunctions(string[] orchestrators, string[] activities) : ITypeLocator
{
    readonly Type generated = Generate(orchestrators, activities);

    public IReadOnlyList<Type> GetTypes() => [generated, typeof(Worker)];

    static Type Generate(string[] orchestrators, string[] activities)
    {
        var type = AssemblyBuilder.DefineDynamicAssembly(new("Functions"), AssemblyBuilderAccess.Run)
            .DefineDynamicModule("Functions")
            .DefineType("Functions", TypeAttributes.Public);
        foreach (var name in orchestrators) Define<OrchestrationTriggerAttribute>(type, name);
        foreach (var name in activities) Define<ActivityTriggerAttribute>(type, name);
        return type.CreateType();
    }

    // [FunctionName(name)] static Task<object> name([Trigger] string input) => Worker.Invoke(name, input);
    static void Define<Trigger>(TypeBuilder type, string name)
    {
        var method = type.DefineMethod(
            name, MethodAttributes.Public | MethodAttributes.Static, typeof(Task<object>), [typeof(string)]);
        method.SetCustomAttribute(new(typeof(FunctionNameAttribute).GetConstructor([typeof(string)])!, [name]));
        method.DefineParameter(1, ParameterAttributes.None, "input")
            .SetCustomAttribute(new(typeof(Trigger).GetConstructor([])!, []));

        var code = method.GetILGenerator();
        code.Emit(OpCodes.Ldstr, name);
        code.Emit(OpCodes.Ldarg_0);
        code.Emit(OpCodes.Call, typeof(Worker).GetMethod(nameof(Worker.Invoke))!);
        code.Emit(OpCodes.Ret);
    }
}
