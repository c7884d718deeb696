package io.slic.agent.internal.patch;

import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Applies patches. It stays registered, so that they outlast another agent's changes to the same classes. */
public final class Patcher implements ClassFileTransformer {
    private final Bridge bridge;
    private final Map<Class<?>, List<Patch>> byClass;
    private final Set<Patch> applied = ConcurrentHashMap.newKeySet();

    private Patcher(Bridge bridge, Map<Class<?>, List<Patch>> byClass) {
        this.bridge = bridge;
        this.byClass = byClass;
    }

    /**
     * Applies all of them at once, since a patch that failed later would let a connection go direct in silence.
     *
     * @throws ReflectiveOperationException if this JDK has no place for one
     */
    public static void install(Instrumentation instrumentation, List<Patch> patches)
            throws ReflectiveOperationException {
        Map<Class<?>, List<Patch>> byClass = new HashMap<>();
        for (Patch patch : patches) {
            byClass.computeIfAbsent(Internals.type(patch.className()), first -> new ArrayList<>())
                    .add(patch);
        }
        var patcher = new Patcher(Bridge.define(patches), byClass);
        byClass.keySet().forEach(type -> Bridge.showTo(type.getModule(), instrumentation));
        instrumentation.addTransformer(patcher, true);
        try {
            instrumentation.retransformClasses(byClass.keySet().toArray(Class<?>[]::new));
        } catch (UnmodifiableClassException refused) {
            throw new ReflectiveOperationException(refused);
        }
        for (Patch patch : patches) {
            if (!patcher.applied.contains(patch)) {
                throw new ReflectiveOperationException(patch.className() + " has no " + patch.site());
            }
        }
    }

    @Override
    public byte @Nullable [] transform(
            @Nullable ClassLoader loader,
            @Nullable String name,
            @Nullable Class<?> redefined,
            @Nullable ProtectionDomain domain,
            byte[] classFile) {
        List<Patch> patches = redefined == null ? null : byClass.get(redefined);
        if (patches == null) {
            return null;
        }
        List<Patch> placed = new ArrayList<>();
        byte[] patched =
                Rewriter.rewrite(classFile, patches.stream().map(Patch::site).toList(), (index, code) -> {
                    bridge.writeCall(patches.get(index), code);
                    placed.add(patches.get(index));
                });
        applied.addAll(placed);
        return patched;
    }
}
