package io.slic.rpc;

import static io.slic.rpc.internal.session.RpcSession.LOG;
import static java.util.Objects.requireNonNull;

import io.slic.internal.support.Deadline;
import io.slic.internal.support.PeerText;
import io.slic.rpc.internal.session.Body;
import io.slic.rpc.internal.session.Content;
import io.slic.rpc.internal.session.Incoming;
import io.slic.rpc.internal.session.Inflating;
import io.slic.rpc.internal.wire.Fields;
import io.slic.rpc.internal.wire.Header;
import io.slic.rpc.internal.wire.MalformedException;
import io.slic.rpc.internal.wire.StandardFields;
import io.slic.rpc.internal.wire.TimeLeft;
import java.io.IOException;
import java.io.InputStream;
import java.lang.System.Logger.Level;
import java.time.InstantSource;
import java.util.concurrent.Callable;
import java.util.function.Consumer;

/** Gives each incoming request to a handler, and turns whatever comes of that into a response. */
final class Dispatch implements Consumer<Incoming> {
    /** Causes may form a ring. */
    private static final int MAX_CAUSES = 32;

    private final Handler handler;

    Dispatch(Handler handler) {
        this.handler = requireNonNull(handler, "handler");
    }

    @Override
    public void accept(Incoming incoming) {
        answer(incoming, () -> {
            Request request = receive(incoming);
            checkInTime(incoming, Response.empty());
            return handler.handle(request);
        });
    }

    boolean isFor(Handler other) {
        return handler.equals(other);
    }

    static void respond(Incoming incoming, Header.OfResponse header, Body body) {
        try {
            incoming.respond(header, body);
        } catch (Exception | Error failure) {
            log(incoming, "the response to ", failure);
        }
    }

    private static void answer(Incoming incoming, Callable<Response> outcome) {
        Header.OfResponse header;
        Body body;
        try {
            Response response = requireNonNull(outcome.call(), "the handler returned null");
            if (incoming.answersLater()) {
                return;
            }
            checkInTime(incoming, response);
            header = response.header();
            body = response.payload().send();
        } catch (Exception | Error failure) {
            StatusException error = toStatus(incoming, failure);
            header = error.header();
            body = error.body();
        }
        // An interrupt flag that the handler left set must not cut short an answer that is still wanted.
        boolean interrupted = Thread.currentThread().isInterrupted() && !incoming.isCancelled() && Thread.interrupted();
        respond(incoming, header, body);
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    private static Request receive(Incoming incoming) throws StatusException {
        Fields fields = incoming.header().fields();
        Consumer<IOException> onInvalid = incoming::noteInvalid;
        InputStream bytes;
        try {
            StandardFields.check(fields);
            fields = TimeLeft.apply(fields, InstantSource.system());
            bytes = Inflating.ifCompressed(fields, incoming.payload(), onInvalid);
        } catch (MalformedException malformed) {
            throw new StatusException(Status.INVALID_DATA, String.valueOf(malformed.getMessage()));
        } catch (Inflating.UnsupportedFormatException unsupported) {
            throw new StatusException(Status.NOT_SUPPORTED, String.valueOf(unsupported.getMessage()));
        }
        Header.OfRequest header = incoming.header().with(fields.without(StandardFields.COMPRESSION));
        var payload = new Payload(Content.of(bytes, onInvalid));
        var request = new Request(header, payload, incoming.isOneWay(), null, null, incoming, null);
        Deadline deadline = request.deadline().map(Invocation::toDeadline).orElse(Deadline.never());
        incoming.setDeadline(deadline);
        return request;
    }

    private static void checkInTime(Incoming incoming, Response unsent) throws StatusException {
        if (incoming.isLate()) {
            unsent.close();
            throw deadlineExceeded();
        }
    }

    private static StatusException toStatus(Incoming incoming, Throwable failure) {
        Throwable cause = failure;
        for (int depth = 0; cause != null && depth < MAX_CAUSES; depth++, cause = cause.getCause()) {
            if (cause instanceof StatusException own && !own.isFromCall()) {
                return own;
            }
        }
        log(incoming, "the handler of ", failure);
        String invalidity = incoming.invalidity();
        if (incoming.isLate()) {
            return deadlineExceeded();
        } else if (incoming.isTruncated()) {
            return new StatusException(Status.TRUNCATED_PAYLOAD, "the request's payload was cut short");
        } else if (invalidity != null) {
            return new StatusException(Status.INVALID_DATA, invalidity);
        }
        return new StatusException(Status.INTERNAL_ERROR, "the handler failed");
    }

    private static StatusException deadlineExceeded() {
        return new StatusException(Status.DEADLINE_EXCEEDED, "the deadline has passed");
    }

    /** A caller that cancels, goes away or sends bad data is ordinary, and must not be able to fill the log. */
    private static void log(Incoming incoming, String what, Throwable failure) {
        boolean ordinary = !(failure instanceof Error) && incoming.isCallersFault();
        Header.OfRequest header = incoming.header();
        LOG.log(
                ordinary ? Level.DEBUG : Level.WARNING,
                () -> what + header.path() + " " + PeerText.escape(header.operation()) + " failed on " + incoming,
                failure);
    }
}
