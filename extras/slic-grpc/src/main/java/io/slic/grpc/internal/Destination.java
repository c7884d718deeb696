package io.slic.grpc.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.grpc.Attributes;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.StatusException;
import io.slic.SlicConnection;
import io.slic.rpc.Caller;
import io.slic.rpc.Request;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Where a channel's calls go. By itself it is a caller that is always ready and keeps no account of them. */
public class Destination {
    /** A proxy's callers choose the names of its methods. */
    private static final int MAX_REMEMBERED = 1024;

    final Caller caller;
    final ChannelSettings settings;
    private final byte[] commonHeaders;
    private final Map<String, Request> requests = new ConcurrentHashMap<>();

    public Destination(Caller caller, ChannelSettings settings) {
        this.caller = caller;
        this.settings = settings;
        this.commonHeaders = settings.commonHeaders();
    }

    public final String authority() {
        return settings.authority();
    }

    public final <I, O> ClientCall<I, O> newCall(MethodDescriptor<I, O> method, CallOptions options) {
        return new OutgoingCall<>(this, method, options, OutgoingCall.NOT_AN_ATTEMPT);
    }

    /** Throws if the channel takes no more calls. An attempt of a call that has entered is always taken. */
    void enter(ActiveCall call, boolean isAttempt) throws StatusException {}

    void leave(ActiveCall call) {}

    /** Returns whether a call may go ahead now, and throws if it must fail. Otherwise it is told of the next change. */
    boolean isReady(boolean waitsForReady) throws StatusException {
        return true;
    }

    Attributes attributes(SlicConnection connection) {
        return Peers.attributes(connection);
    }

    /** The request of a call, with no payload. */
    final Request request(MethodDescriptor<?, ?> method, CallOptions options, Metadata headers) {
        String name = method.getFullMethodName();
        Request request = requests.get(name);
        if (request == null) {
            int slash = name.lastIndexOf('/');
            request = Request.of("/" + name.substring(0, Math.max(0, slash)), name.substring(slash + 1))
                    .withField(MetadataFormat.FIELD, commonHeaders);
            request = settings.managed() ? withAuthority(request, settings.authority()) : request;
            if (requests.size() < MAX_REMEMBERED) {
                requests.put(name, request);
            }
        }
        if (settings.managed()) {
            headers.discardAll(Headers.USER_AGENT);
            headers.discardAll(Headers.ACCEPT_ENCODING);
        }
        byte[] own = MetadataFormat.encode(headers);
        if (own.length > 0) {
            var all = ByteBuffer.allocate(commonHeaders.length + own.length);
            request = request.withField(
                    MetadataFormat.FIELD, all.put(commonHeaders).put(own).array());
        }
        request = options.getAuthority() == null ? request : withAuthority(request, options.getAuthority());
        return method.isIdempotent() || method.isSafe() ? request.asIdempotent() : request;
    }

    private static Request withAuthority(Request request, String authority) {
        return request.withField(Headers.AUTHORITY_FIELD, authority.getBytes(UTF_8));
    }
}
