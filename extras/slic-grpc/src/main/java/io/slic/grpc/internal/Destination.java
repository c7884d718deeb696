package io.slic.grpc.internal;

import io.grpc.Attributes;
import io.grpc.MethodDescriptor;
import io.slic.rpc.Caller;
import io.slic.rpc.Payload;
import io.slic.rpc.Request;
import io.slic.rpc.RpcClient;
import io.slic.rpc.RpcConnection;
import io.slic.rpc.internal.spi.Connecting;
import io.slic.rpc.internal.spi.Spool;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** What the calls of one channel share. */
public final class Destination {
    public static final String AUTHORITY = "slic";

    /** A proxy's callers choose the names of its methods. */
    private static final int MAX_REMEMBERED = 1024;

    private final Caller caller;
    private final Map<String, Request> requests = new ConcurrentHashMap<>();

    public Destination(Caller caller) {
        this.caller = caller;
    }

    Caller caller() {
        return caller;
    }

    /** Any other kind of caller may read a request or send it again, which takes an array. */
    Payload payloadOf(Spool message) throws IOException {
        boolean sentOnce = caller instanceof RpcClient || caller instanceof RpcConnection;
        return sentOnce ? Payload.of(message) : Payload.of(message.readAllBytes());
    }

    /** The request for a method, with empty metadata and no payload. */
    Request request(MethodDescriptor<?, ?> method) {
        String name = method.getFullMethodName();
        Request request = requests.get(name);
        if (request == null) {
            int slash = name.lastIndexOf('/');
            request = Request.of("/" + name.substring(0, Math.max(0, slash)), name.substring(slash + 1))
                    .withField(MetadataFormat.FIELD, MetadataFormat.NONE);
            if (requests.size() < MAX_REMEMBERED) {
                requests.put(name, request);
            }
        }
        return method.isIdempotent() || method.isSafe() ? request.asIdempotent() : request;
    }

    /** Blocks while a client connects. Any other kind of caller hides its transport. */
    Attributes transport(@Nullable Duration timeout, CompletionStage<?> cancellation) throws IOException {
        return switch (caller) {
            case RpcConnection connection -> Peers.attributes(connection.slic());
            case RpcClient client ->
                Peers.attributes(Connecting.await(client, timeout, cancellation).slic());
            default -> Attributes.EMPTY;
        };
    }
}
