package io.slic.rpc;

import io.slic.SlicStream;
import io.slic.rpc.internal.session.Body;
import io.slic.rpc.internal.session.Incoming;
import io.slic.rpc.internal.spi.Calls;
import io.slic.rpc.internal.spi.Feed;
import io.slic.rpc.internal.spi.ServedCall;
import io.slic.rpc.internal.spi.StartedCall;
import io.slic.rpc.internal.wire.Fields;
import io.slic.rpc.internal.wire.Header;
import io.slic.tcp.SlicServer;
import io.slic.tcp.internal.spi.SessionSource;
import io.slic.tcp.internal.spi.Sessions;
import java.io.IOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Gives the library's other modules what this package keeps from users. */
final class CallAccess implements Calls {
    @Override
    public StartedCall start(Caller caller, boolean failsFast) {
        return new SteppedCall(caller, failsFast);
    }

    @Override
    public @Nullable ServedCall served(Request request, Handler handler) {
        Incoming incoming = request.origin();
        return incoming == null ? null : new Served(incoming, handler);
    }

    @Override
    public SlicServer serve(SlicServer.Builder transport, Handler handler, RpcOptions options) throws IOException {
        return Sessions.INSTANCE.serve(transport, options.protocol(handler, false, opened -> {}));
    }

    @Override
    public SessionSource<?> sessionsOf(RpcClient client) {
        return client.retries.sessions();
    }

    @Override
    public void interruptHandlers(RpcConnection connection) {
        connection.session.interruptHandlers();
    }

    private record Served(Incoming incoming, Handler handler) implements ServedCall {
        @Override
        public boolean isDirect() {
            return incoming.session().dispatcher() instanceof Dispatch dispatch && dispatch.isFor(handler);
        }

        @Override
        public SlicStream stream() {
            return incoming.stream();
        }

        @Override
        public void answerLater() {
            incoming.answerLater();
        }

        @Override
        public void respond(Map<Long, byte[]> fields, @Nullable StatusException error, Feed payload) {
            Header.OfResponse header = error != null
                    ? error.header()
                    : new Header.OfResponse(Status.OK.code(), "", fields.isEmpty() ? Fields.NONE : Fields.of(fields));
            Dispatch.respond(incoming, header, new Body.Fed(payload));
        }
    }
}
