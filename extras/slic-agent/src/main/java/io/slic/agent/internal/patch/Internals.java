package io.slic.agent.internal.patch;

import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.UndeclaredThrowableException;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reaches the private members of {@code java.base}. Finding one does not initialize its class. */
public final class Internals {
    /** The JDK runs the program's hooks in slot 1 and waits for them. It uses no slot above 2. */
    private static final int LAST_SHUTDOWN_SLOT = 9;

    private static final int FIRST_FREE_SHUTDOWN_SLOT = 3;

    /** A use of method handles, which declare that they throw anything. */
    public interface Call<T> {
        T run() throws Throwable;
    }

    private Internals() {}

    /** Must come before the other methods. */
    public static void open(Instrumentation instrumentation) {
        Set<Module> agent = Set.of(Internals.class.getModule());
        Map<String, Set<Module>> opens = Stream.of("java.lang", "java.net", "java.nio.channels.spi", "sun.nio.ch")
                .collect(Collectors.toMap(name -> name, name -> agent));
        instrumentation.redefineModule(Object.class.getModule(), Set.of(), Map.of(), opens, Set.of(), Map.of());
    }

    /** Loads a class of the JDK. */
    public static Class<?> type(String name) throws ClassNotFoundException {
        return Class.forName(name, false, ClassLoader.getPlatformClassLoader());
    }

    /** Gives all access to a class. */
    public static MethodHandles.Lookup inside(Class<?> owner) throws IllegalAccessException {
        return MethodHandles.privateLookupIn(owner, MethodHandles.lookup());
    }

    /** Finds a method, static or not. */
    public static MethodHandle method(Class<?> owner, String name, Class<?>... parameters)
            throws ReflectiveOperationException {
        return inside(owner).unreflect(owner.getDeclaredMethod(name, parameters));
    }

    /** Finds a method so that a call passes over any override. */
    public static MethodHandle exactly(Class<?> owner, String name, Class<?> result)
            throws ReflectiveOperationException {
        return inside(owner).findSpecial(owner, name, MethodType.methodType(result), owner);
    }

    /** Binds the hook of that name, which must not be overloaded, to its object. */
    public static MethodHandle hook(MethodHandles.Lookup lookup, Object hooks, String name)
            throws ReflectiveOperationException {
        return lookup.unreflect(Arrays.stream(hooks.getClass().getDeclaredMethods())
                        .filter(method -> method.getName().equals(name))
                        .findAny()
                        .orElseThrow(() -> new NoSuchMethodException(name)))
                .bindTo(hooks);
    }

    /** Passes on what the JDK's networking methods can throw. */
    public static <T> T call(Call<T> call) throws IOException {
        try {
            return call.run();
        } catch (IOException | RuntimeException | Error declared) {
            throw declared;
        } catch (Throwable other) {
            throw new UndeclaredThrowableException(other);
        }
    }

    /** An ordinary hook would run beside the program's own, which may still use their sockets. */
    public static void runAfterShutdownHooks(Runnable task) throws ReflectiveOperationException {
        var add = type("java.lang.Shutdown").getDeclaredMethod("add", int.class, boolean.class, Runnable.class);
        add.setAccessible(true);
        for (int slot = LAST_SHUTDOWN_SLOT; ; slot--) {
            try {
                add.invoke(null, slot, false, task);
                return;
            } catch (InvocationTargetException takenByAnotherAgent) {
                if (slot == FIRST_FREE_SHUTDOWN_SLOT) {
                    throw takenByAnotherAgent;
                }
            }
        }
    }
}
