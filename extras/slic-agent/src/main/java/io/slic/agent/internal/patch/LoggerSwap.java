package io.slic.agent.internal.patch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.lang.instrument.ClassFileTransformer;
import java.security.ProtectionDomain;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Keeps the agent's copy of Slic away from the program's logging. That must not start before the program has configured
 * it, and it may itself write to a routed socket, which would deadlock.
 */
public final class LoggerSwap implements ClassFileTransformer {
    private static final String METHOD = "getLogger";
    private static final String DESCRIPTOR = "(Ljava/lang/String;)Ljava/lang/System$Logger;";

    private final @Nullable ClassLoader libraryLoader;
    private final String libraryPrefix;
    private final String replacement;

    /**
     * Makes the transformer.
     *
     * @param library a class in Slic's top package
     * @param loggers a class with a static method like {@link System#getLogger(String)}
     */
    public LoggerSwap(Class<?> library, Class<?> loggers) {
        libraryLoader = library.getClassLoader();
        libraryPrefix = library.getPackageName().replace('.', '/');
        replacement = Type.getInternalName(loggers);
    }

    @Override
    @SuppressWarnings("ReferenceEquality")
    public byte @Nullable [] transform(
            @Nullable ClassLoader loader,
            @Nullable String name,
            @Nullable Class<?> redefined,
            @Nullable ProtectionDomain domain,
            byte[] classFile) {
        if (loader != libraryLoader
                || name == null
                || !name.startsWith(libraryPrefix)
                || !new String(classFile, ISO_8859_1).contains(DESCRIPTOR)) {
            return null;
        }
        return Rewriter.rewrite(
                classFile,
                List.of(new Patch.Call("java.lang.System", METHOD)),
                (index, code) -> code.visitMethodInsn(Opcodes.INVOKESTATIC, replacement, METHOD, DESCRIPTOR, false));
    }
}
