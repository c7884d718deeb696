package io.slic.agent.internal.patch;

import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Applies patches. It stays registered, so that they outlast another agent's changes to the same classes, and so that it
 * sees a library's classes as they are loaded.
 */
public final class Patcher implements ClassFileTransformer {
    private final Bridge bridge;
    private final Map<Class<?>, List<Patch>> byClass;
    private final Map<String, List<Patch>> byEnding;
    private final Instrumentation instrumentation;
    private final Consumer<String> onMisfit;
    private final Set<Patch> applied = Collections.synchronizedSet(Collections.newSetFromMap(new IdentityHashMap<>()));

    private Patcher(
            Bridge bridge,
            Map<Class<?>, List<Patch>> byClass,
            Map<String, List<Patch>> byEnding,
            Instrumentation instrumentation,
            Consumer<String> onMisfit) {
        this.bridge = bridge;
        this.byClass = byClass;
        this.byEnding = byEnding;
        this.instrumentation = instrumentation;
        this.onMisfit = onMisfit;
    }

    /**
     * Applies the JDK's at once, since a patch that failed later would let a connection go direct in silence.
     *
     * @param ofLibraries their names of classes are only the endings, since a library may have been shaded
     * @param onMisfit hears of a library's class that has no place for any of its patches
     * @throws ReflectiveOperationException if this JDK has no place for one
     */
    public static void install(
            Instrumentation instrumentation, List<Patch> ofJdk, List<Patch> ofLibraries, Consumer<String> onMisfit)
            throws ReflectiveOperationException {
        Map<Class<?>, List<Patch>> byClass = new HashMap<>();
        for (Patch patch : ofJdk) {
            byClass.computeIfAbsent(Internals.type(patch.className()), first -> new ArrayList<>())
                    .add(patch);
        }
        var patcher = new Patcher(
                Bridge.define(
                        Stream.concat(ofJdk.stream(), ofLibraries.stream()).toList()),
                byClass,
                ofLibraries.stream()
                        .collect(
                                Collectors.groupingBy(patch -> patch.className().replace('.', '/'))),
                instrumentation,
                onMisfit);
        instrumentation.addTransformer(patcher, true);
        try {
            instrumentation.retransformClasses(byClass.keySet().toArray(Class<?>[]::new));
        } catch (UnmodifiableClassException refused) {
            throw new ReflectiveOperationException(refused);
        }
        for (Patch patch : ofJdk) {
            if (!patcher.applied.contains(patch)) {
                throw new ReflectiveOperationException(patch.className() + " has no " + patch.site());
            }
        }
    }

    @Override
    public byte @Nullable [] transform(
            Module module,
            @Nullable ClassLoader loader,
            @Nullable String name,
            @Nullable Class<?> redefined,
            @Nullable ProtectionDomain domain,
            byte[] classFile) {
        List<Patch> ofJdk = redefined == null ? null : byClass.get(redefined);
        if (ofJdk != null) {
            return apply(ofJdk, "", classFile, applied);
        }
        for (Map.Entry<String, List<Patch>> library : byEnding.entrySet()) {
            if (name != null && name.endsWith(library.getKey())) {
                return applyToLibrary(module, name.replace('/', '.'), library.getValue(), classFile);
            }
        }
        return null;
    }

    private byte @Nullable [] applyToLibrary(Module module, String name, List<Patch> patches, byte[] classFile) {
        List<Patch> placed = new ArrayList<>();
        try {
            if (module.isNamed()) {
                Map<String, Set<Module>> opens =
                        Map.of(name.substring(0, name.lastIndexOf('.')), Set.of(Patcher.class.getModule()));
                instrumentation.redefineModule(module, Set.of(), Map.of(), opens, Set.of(), Map.of());
            }
            return apply(
                    patches,
                    name.substring(
                            0, name.length() - patches.getFirst().className().length()),
                    classFile,
                    placed);
        } finally {
            // The JVM drops what a transformer throws.
            if (placed.isEmpty()) {
                onMisfit.accept(name);
            }
        }
    }

    private byte[] apply(List<Patch> patches, String prefix, byte[] classFile, Collection<Patch> done) {
        List<Patch.Site> sites = patches.stream()
                .map(patch -> patch.site() instanceof Patch.Call call
                        ? new Patch.Call(prefix + call.owner(), call.member())
                        : patch.site())
                .toList();
        List<Patch> placed = new ArrayList<>();
        byte[] patched = Rewriter.rewrite(classFile, sites, (index, code) -> {
            bridge.writeCall(patches.get(index), code);
            placed.add(patches.get(index));
        });
        done.addAll(placed);
        return patched;
    }
}
