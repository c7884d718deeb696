package io.slic.cli;

import java.lang.System.Logger.Level;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Turns SIGTERM and SIGINT into a request to stop. A shutdown hook could do the draining, but could neither choose the
 * exit status nor hear a second signal.
 */
final class Signals {
    private Signals() {}

    /** Returns a future that the first signal completes. A second signal ends the program at once. */
    static CompletableFuture<Boolean> stopRequest() {
        var request = new CompletableFuture<Boolean>();
        try {
            // JEP 260 keeps this API, but naming it draws a compiler warning that cannot be suppressed.
            Class<?> signal = Class.forName("sun.misc.Signal");
            Class<?> handler = Class.forName("sun.misc.SignalHandler");
            Object proxy = Proxy.newProxyInstance(
                    Signals.class.getClassLoader(), new Class<?>[] {handler}, (self, method, args) -> {
                        if (!request.complete(true)) {
                            System.exit(1);
                        }
                        return null;
                    });
            for (String name : List.of("TERM", "INT")) {
                signal.getMethod("handle", signal, handler)
                        .invoke(null, signal.getConstructor(String.class).newInstance(name), proxy);
            }
        } catch (ReflectiveOperationException e) {
            Logging.LOG.log(Level.WARNING, "this JVM cannot catch signals, so they will not drain", e);
        }
        return request;
    }
}
