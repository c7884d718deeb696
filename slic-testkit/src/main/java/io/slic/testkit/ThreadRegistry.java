package io.slic.testkit;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.reflect.Constructor;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Reads the JDK's own register of threads, virtual ones included. It is not public API. The public way is a {@link
 * ThreadDump}, which crashes JDK 25.0.3 when it meets a thread that is starting or ending.
 */
record ThreadRegistry(MethodHandle root, MethodHandle threads, MethodHandle children) {
    /** Is empty on a JDK that keeps its threads elsewhere, or does not let us look. */
    static Optional<ThreadRegistry> find() {
        try {
            Class<?> all = Class.forName("jdk.internal.vm.ThreadContainers");
            Class<?> one = Class.forName("jdk.internal.vm.ThreadContainer");
            Lookup lookup = lookupIn(all);
            return Optional.of(new ThreadRegistry(
                    lookup.findStatic(all, "root", methodType(one)),
                    lookup.findVirtual(one, "threads", methodType(Stream.class)),
                    lookup.findVirtual(one, "children", methodType(Stream.class))));
        } catch (ReflectiveOperationException | RuntimeException closed) {
            return Optional.empty();
        }
    }

    Stream<Thread> all() {
        try {
            return within(root.invoke());
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new IllegalStateException("could not list the threads", e);
        }
    }

    private Stream<Thread> within(Object container) throws Throwable {
        Stream.Builder<Thread> found = Stream.builder();
        ((Stream<?>) threads.invoke(container)).map(Thread.class::cast).forEach(found);
        for (Object child : ((Stream<?>) children.invoke(container)).toList()) {
            within(child).forEach(found);
        }
        return found.build();
    }

    /** Goes through {@code jdk.unsupported}, so that a user's tests need no {@code --add-exports}. */
    private static Lookup lookupIn(Class<?> type) throws ReflectiveOperationException {
        Class<?> factory = Class.forName("sun.reflect.ReflectionFactory");
        var constructor =
                (Constructor<?>) factory.getMethod("newConstructorForSerialization", Class.class, Constructor.class)
                        .invoke(
                                factory.getMethod("getReflectionFactory").invoke(null),
                                Lookup.class,
                                Lookup.class.getDeclaredConstructor(Class.class));
        return (Lookup) constructor.newInstance(type);
    }
}
