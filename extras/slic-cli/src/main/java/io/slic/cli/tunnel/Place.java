package io.slic.cli.tunnel;

import io.slic.tcp.internal.dial.AddressText;
import io.slic.tcp.internal.forward.Endpoint;
import io.slic.tcp.internal.forward.Request;
import io.slic.tcp.internal.forward.Request.Kind;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;

/** One end of a forward: something to listen on or to dial, here or at the peer. Nothing here looks a name up. */
public sealed interface Place {
    /** A TCP port. If {@code bothLoopbacks}, its host is 127.0.0.1 and a listener takes ::1 as well. */
    record Port(Endpoint endpoint, boolean bothLoopbacks) implements Place {
        Port(String host, int port) {
            this(new Endpoint(host, port), false);
        }

        @Override
        public SocketAddress address() {
            return InetSocketAddress.createUnresolved(endpoint.host(), endpoint.port());
        }

        @Override
        public Request toConnect(Endpoint origin) {
            return new Request(Kind.CONNECT, endpoint, origin);
        }

        /** An origin that repeats the target asks for that address alone. */
        @Override
        public Request toListen() {
            return new Request(Kind.LISTEN, endpoint, bothLoopbacks ? Endpoint.NONE : endpoint);
        }

        @Override
        public String toString() {
            return endpoint.toString();
        }
    }

    /** A Unix socket. Its path stays text, since it may be the peer's to read. */
    record Unix(String path) implements Place {
        public Unix {
            Request.checkPath(path);
        }

        @Override
        public SocketAddress address() {
            return UnixDomainSocketAddress.of(path);
        }

        @Override
        public Request toConnect(Endpoint origin) {
            return new Request(Kind.CONNECT_PATH, Endpoint.NONE, path, origin);
        }

        @Override
        public Request toListen() {
            return new Request(Kind.LISTEN_PATH, Endpoint.NONE, path, Endpoint.NONE);
        }

        @Override
        public String toString() {
            return AddressText.UNIX + path;
        }
    }

    /** What a request names. */
    static Place of(Request request) {
        return request.kind().hasPath() ? new Unix(request.path()) : new Port(request.target(), false);
    }

    SocketAddress address();

    Request toConnect(Endpoint origin);

    Request toListen();
}
