package io.slic.rpc;

import io.slic.SlicOptions;
import io.slic.testkit.SlicPair;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** What one test has opened, and what the library has logged meanwhile. */
final class Fixtures implements AutoCloseable {
    static final Handler ECHO = request -> Response.of(request.payload());
    static final Request CALL = Request.of("/test", "call");
    static final Duration LONG = Duration.ofSeconds(40);

    /** With these, a side is on the wire as IceRPC is. */
    static final SlicOptions PLAIN = SlicOptions.builder().extensions(false).build();

    record Sides(RpcConnection client, RpcConnection server) {}

    final List<LogRecord> log = new CopyOnWriteArrayList<>();

    private final Logger logger = Logger.getLogger("io.slic.rpc");
    private final List<AutoCloseable> opened = new ArrayList<>();

    Fixtures() {
        logger.setFilter(record -> !log.add(record));
    }

    static ConditionFactory eventually() {
        return Awaitility.await()
                .atMost(LONG)
                .pollInterval(Duration.ofMillis(2))
                .dontCatchUncaughtExceptions();
    }

    static <T> CompletableFuture<T> inBackground(Callable<T> task) {
        var result = new CompletableFuture<T>();
        Thread.ofVirtual().start(() -> {
            try {
                result.complete(task.call());
            } catch (Throwable failure) {
                result.completeExceptionally(failure);
            }
        });
        return result;
    }

    static Response text(String text) {
        return Response.of(Payload.of(text));
    }

    static byte[] noise(int size) {
        byte[] bytes = new byte[size];
        new Random(size).nextBytes(bytes);
        return bytes;
    }

    <T extends AutoCloseable> T own(T resource) {
        opened.add(resource);
        return resource;
    }

    /** Keeps what another module logs on purpose off the console. */
    void quieten(String name) {
        Logger other = Logger.getLogger(name);
        other.setUseParentHandlers(false);
        opened.addFirst(() -> other.setUseParentHandlers(true));
    }

    RpcConnection serving(Handler handler) throws IOException {
        return connect(handler).client();
    }

    Sides connect(Handler server) throws IOException {
        return connect(server, new Router(), PLAIN, RpcOptions.defaults());
    }

    Sides connect(Handler server, Handler client, SlicOptions slic, RpcOptions options) throws IOException {
        SlicPair pair = own(SlicPair.inMemory(slic));
        var serverSide = inBackground(() -> RpcConnection.open(pair.server(), server, options));
        return new Sides(RpcConnection.open(pair.client(), client, options), serverSide.join());
    }

    @Override
    public void close() throws Exception {
        try {
            for (AutoCloseable resource : opened.reversed()) {
                resource.close();
            }
        } finally {
            logger.setFilter(null);
        }
    }
}
