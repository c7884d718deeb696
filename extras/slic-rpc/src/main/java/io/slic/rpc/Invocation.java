package io.slic.rpc;

import static java.util.Objects.requireNonNull;

import io.slic.internal.support.Deadline;
import io.slic.rpc.internal.session.Call;
import io.slic.rpc.internal.session.Content;
import io.slic.rpc.internal.session.Inflating;
import io.slic.rpc.internal.session.Route;
import io.slic.rpc.internal.wire.Fields;
import io.slic.rpc.internal.wire.Header;
import io.slic.rpc.internal.wire.MalformedException;
import io.slic.rpc.internal.wire.StandardFields;
import io.slic.tcp.OutcomeUnknownException;
import java.io.IOException;
import java.io.InputStream;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Turns a request into a call, and its reply into a response or an exception. */
final class Invocation {
    /** IceRPC answers NotSupported to a deadline more than 2^31-1 ms ahead, so a further one stays with the caller. */
    private static final Duration FURTHEST_DEADLINE = Duration.ofDays(24);

    private Invocation() {}

    static Response run(Request request, Route route) throws IOException {
        return requireNonNull(poll(prepare(request, route), null));
    }

    static Call prepare(Request request, Route route) {
        Header.OfRequest header = request.header();
        Deadline deadline = Deadline.never();
        Optional<Instant> end = request.deadline();
        if (end.isPresent()) {
            deadline = toDeadline(end.get());
            header = header.with(
                    deadline.nanosLeft() > FURTHEST_DEADLINE.toNanos()
                            ? header.fields().without(StandardFields.DEADLINE)
                            : header.fields().with(StandardFields.DEADLINE, StandardFields.encodeDeadline(end.get())));
        }
        return new Call(
                route,
                request.started(),
                header,
                request.payload().send(),
                request.isOneWay(),
                deadline,
                request.cancelSignal());
    }

    /** As {@link Call#poll}. */
    static @Nullable Response poll(Call call, @Nullable Runnable action) throws IOException {
        try {
            Call.Reply reply = call.poll(action);
            return reply == null ? null : toResponse(reply);
        } catch (OutcomeUnknownException failure) {
            // The server's own verdict is due at the same moment, so both must look the same.
            if (failure.getCause() instanceof SocketTimeoutException) {
                throw local(Status.DEADLINE_EXCEEDED, "the deadline has passed", failure);
            }
            throw failure;
        }
    }

    static Deadline toDeadline(Instant end) {
        Instant now = Instant.now();
        return Deadline.after(
                end.isAfter(now)
                        ? Duration.ofSeconds(end.getEpochSecond() - now.getEpochSecond(), end.getNano() - now.getNano())
                        : Duration.ZERO);
    }

    private static Response toResponse(Call.Reply reply) throws IOException {
        Header.OfResponse header = reply.header();
        Fields fields = header.fields().without(StandardFields.COMPRESSION);
        if (header.status() == Status.OK.code()) {
            return new Response(fields, payload(reply));
        }
        var status = new Status(header.status());
        byte[] payload;
        try {
            payload = payload(reply).bytes();
        } catch (IOException unread) {
            throw new StatusException(status, header.message(), fields, null, true, unread);
        }
        throw new StatusException(status, header.message(), fields, payload, true, null);
    }

    private static Payload payload(Call.Reply reply) throws IOException {
        try {
            InputStream bytes =
                    Inflating.ifCompressed(reply.header().fields(), reply.payload(), invalid -> reply.cancel());
            return new Payload(Content.of(bytes, invalid -> {}));
        } catch (MalformedException | Inflating.UnsupportedFormatException unreadable) {
            reply.cancel();
            Status status = unreadable instanceof MalformedException ? Status.INVALID_DATA : Status.NOT_SUPPORTED;
            throw local(status, "the response cannot be read: " + unreadable.getMessage(), unreadable);
        }
    }

    private static StatusException local(Status status, String detail, IOException cause) {
        return new StatusException(status, detail, Fields.NONE, new byte[0], true, cause);
    }
}
