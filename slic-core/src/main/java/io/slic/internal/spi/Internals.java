package io.slic.internal.spi;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The one way into what a public package keeps to itself. A module declares an interface in its {@code spi} package,
 * and a class of its public package provides that as it is initialized. Any thread may call.
 */
public final class Internals {
    private static final Map<Class<?>, Object> PROVIDED = new ConcurrentHashMap<>();

    private Internals() {}

    public static <T> void provide(Class<T> type, T implementation) {
        PROVIDED.put(type, implementation);
    }

    /** The provider is the public class whose initializer calls {@link #provide}. */
    public static <T> T get(Class<T> type, Class<?> provider) {
        try {
            Class.forName(provider.getName(), true, provider.getClassLoader());
        } catch (ClassNotFoundException impossible) {
            throw new LinkageError("a class that is loaded cannot be found", impossible);
        }
        return type.cast(requireNonNull(PROVIDED.get(type)));
    }
}
