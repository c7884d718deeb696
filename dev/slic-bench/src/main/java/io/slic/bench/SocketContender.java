package io.slic.bench;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.ConcurrentLinkedQueue;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** Blocking sockets on virtual threads, with no multiplexing: a socket for each caller and each flow. */
final class SocketContender implements Contender {
    private final Setup setup;
    private final @Nullable SSLContext tls;

    SocketContender(Setup setup) {
        this.setup = setup;
        this.tls = setup.tls() ? Tls.context() : null;
    }

    @Override
    public InetSocketAddress listen() throws IOException {
        ServerSocket listener =
                tls == null ? new ServerSocket() : tls.getServerSocketFactory().createServerSocket();
        listener.bind(ANY_PORT, BACKLOG);
        acceptAll(listener);
        return (InetSocketAddress) listener.getLocalSocketAddress();
    }

    void acceptAll(ServerSocket listener) {
        Tasks.start(() -> {
            while (true) {
                Socket socket = listener.accept();
                Tasks.start(() -> serve(socket));
            }
        });
    }

    private void serve(Socket socket) throws IOException {
        try (socket) {
            tune(socket);
            InputStream input = socket.getInputStream();
            OutputStream output = socket.getOutputStream();
            byte[] request = new byte[Request.SIZE];
            while (input.readNBytes(request, 0, Request.SIZE) == Request.SIZE) {
                switch (Request.of(request[0])) {
                    case CALL, HOLD -> output.write(request);
                    case UPLOAD -> Flow.namedBy(request).receive(input);
                    case DOWNLOAD -> {
                        Flow.namedBy(request).send(output);
                        socket.shutdownOutput();
                    }
                }
            }
        }
    }

    private Socket tune(Socket socket) throws IOException {
        socket.setTcpNoDelay(true);
        if (setup.shaped()) {
            socket.setSendBufferSize(ShapedLink.SOCKET_BUFFER);
        }
        return socket;
    }

    Socket dial(InetSocketAddress server) throws IOException {
        Socket socket = tls == null ? new Socket() : tls.getSocketFactory().createSocket();
        tune(socket).connect(server);
        return socket;
    }

    @Override
    public Client connect(InetSocketAddress server) {
        var pool = new ConcurrentLinkedQueue<Socket>();
        return new Client() {
            @Override
            public void startCalls(Caller caller) {
                Tasks.start(() -> {
                    Socket pooled = pool.poll();
                    Socket socket = pooled == null ? dial(server) : pooled;
                    InputStream input = socket.getInputStream();
                    OutputStream output = socket.getOutputStream();
                    byte[] reply = new byte[Request.SIZE];
                    caller.run(request -> {
                        output.write(request);
                        return Request.read(input, reply);
                    });
                    pool.add(socket);
                });
            }

            @Override
            public void startFlow(Flow flow) {
                Tasks.start(() -> {
                    try (Socket socket = dial(server)) {
                        socket.getOutputStream().write(flow.request());
                        if (flow.isUpload()) {
                            flow.send(socket.getOutputStream());
                            socket.shutdownOutput();
                            // Closing with TLS messages unread would reset the connection under the last bytes.
                            Tasks.check(socket.getInputStream().read() == -1, "an upload got a reply");
                        } else {
                            flow.receive(socket.getInputStream());
                        }
                    }
                });
            }
        };
    }
}
