package io.slic.cli.console;

import java.lang.System.Logger.Level;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Turns SIGTERM and SIGINT into a request to stop, and SIGHUP into one to reload. A shutdown hook could do the draining,
 * but could neither choose the exit status nor hear a second signal.
 */
public final class Signals {
    private static final List<Runnable> RELOADS = new CopyOnWriteArrayList<>();

    private Signals() {}

    /**
     * Returns a future that the first signal to stop completes. A second one ends the program at once. Only commands
     * that serve call this: one that is joined to a terminal or to ssh must end at SIGHUP.
     */
    public static CompletableFuture<Boolean> stopRequest() {
        var request = new CompletableFuture<Boolean>();
        for (String name : List.of("TERM", "INT")) {
            handle(name, Level.WARNING, () -> {
                if (!request.complete(true)) {
                    System.exit(1);
                }
            });
        }
        handle("HUP", Level.DEBUG, () -> RELOADS.forEach(Runnable::run)); // Windows has none.
        return request;
    }

    /** Adds to what SIGHUP does in a command that calls {@link #stopRequest}. */
    public static void onReload(Runnable reload) {
        RELOADS.add(reload);
    }

    private static void handle(String name, Level ifImpossible, Runnable action) {
        try {
            // JEP 260 keeps this API, but naming it draws a compiler warning that cannot be suppressed.
            Class<?> signal = Class.forName("sun.misc.Signal");
            Class<?> handler = Class.forName("sun.misc.SignalHandler");
            Object proxy = Proxy.newProxyInstance(
                    Signals.class.getClassLoader(), new Class<?>[] {handler}, (self, method, args) -> {
                        action.run();
                        return null;
                    });
            signal.getMethod("handle", signal, handler)
                    .invoke(null, signal.getConstructor(String.class).newInstance(name), proxy);
        } catch (ReflectiveOperationException e) {
            Logging.LOG.log(ifImpossible, "this JVM cannot catch SIG" + name, e);
        }
    }
}
