package io.slic.bench;

import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.SlicStream;
import io.slic.tcp.SlicListener;
import io.slic.tcp.SlicTcp;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** A bare connection with the default options, an accept loop, and a virtual thread for each stream. */
final class SlicContender implements Contender {
    private final Setup setup;
    private final @Nullable SlicTls tls;
    private final SlicOptions options;

    SlicContender(Setup setup) {
        this(
                setup,
                setup.streamLimit() == 0
                        ? SlicOptions.defaults()
                        : SlicOptions.builder()
                                .maxBidirectionalStreams(setup.streamLimit())
                                .build());
    }

    private SlicContender(Setup setup, SlicOptions options) {
        this.setup = setup;
        this.tls = setup.tls() ? SlicTls.of(Tls.context()) : null;
        this.options = options;
    }

    /** Looks like IceRPC on the wire. */
    SlicContender withoutExtensions() {
        return new SlicContender(setup, options.toBuilder().extensions(false).build());
    }

    @Override
    public InetSocketAddress listen() throws IOException {
        SlicListener listener =
                tls == null ? SlicTcp.listen(ANY_PORT, options) : SlicTcp.listen(ANY_PORT, tls, options);
        Tasks.start(() -> {
            while (true) {
                SlicConnection connection = listener.accept();
                Tasks.start(() -> acceptStreams(connection));
            }
        });
        return (InetSocketAddress) listener.address();
    }

    private void acceptStreams(SlicConnection connection) throws IOException {
        while (true) {
            SlicStream stream = connection.acceptStream();
            Tasks.start(() -> serve(stream));
        }
    }

    void serve(SlicStream stream) throws IOException {
        byte[] request = Request.read(stream.input(), new byte[Request.SIZE]);
        switch (Request.of(request[0])) {
            case CALL -> {
                expectEnd(stream);
                stream.output().write(request);
            }
            case HOLD -> {
                Held.keep(stream);
                stream.output().write(request);
                return;
            }
            case UPLOAD -> receive(stream, Flow.namedBy(request));
            case DOWNLOAD -> send(stream, Flow.namedBy(request));
        }
        stream.close();
    }

    SlicConnection dial(InetSocketAddress server) throws IOException {
        return tls == null ? SlicTcp.connect(server, options) : SlicTcp.connect(server, tls, options);
    }

    @Override
    public Client connect(InetSocketAddress server) throws IOException {
        SlicConnection connection = dial(server);
        return new Client() {
            @Override
            public void startCalls(Caller caller) {
                byte[] reply = new byte[Request.SIZE];
                Tasks.start(() -> caller.run(request ->
                        caller.holdsStreams() ? hold(connection, request, reply) : call(connection, request, reply)));
            }

            @Override
            public void startFlow(Flow flow) {
                Tasks.start(() -> transfer(connection.openStream(), flow));
            }
        };
    }

    static byte[] call(SlicConnection connection, byte[] request, byte[] reply) throws IOException {
        try (SlicStream stream = connection.openStream()) {
            stream.output().write(request);
            stream.output().close();
            Request.read(stream.input(), reply);
            expectEnd(stream);
            return reply;
        }
    }

    private static byte[] hold(SlicConnection connection, byte[] request, byte[] reply) throws IOException {
        SlicStream stream = connection.openStream();
        Held.keep(stream);
        stream.output().write(request);
        return Request.read(stream.input(), reply);
    }

    void transfer(SlicStream stream, Flow flow) throws IOException {
        stream.output().write(flow.request());
        if (flow.isUpload()) {
            send(stream, flow);
        } else {
            receive(stream, flow);
        }
        stream.close();
    }

    private void send(SlicStream stream, Flow flow) throws IOException {
        if (setup.direct()) {
            flow.sendDirect(stream.channel());
        } else {
            flow.send(stream.output());
        }
    }

    private void receive(SlicStream stream, Flow flow) throws IOException {
        if (setup.direct()) {
            flow.receiveDirect(stream.channel());
        } else {
            flow.receive(stream.input());
        }
    }

    private static void expectEnd(SlicStream stream) throws IOException {
        Tasks.check(stream.input().read() == -1, "a message is too long");
    }
}
