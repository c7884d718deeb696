package io.slic.bench;

import java.net.InetAddress;
import java.net.InetSocketAddress;

/** A way to carry calls and bulk data over loopback. It lives until its JVM ends, so it has nothing to close. */
interface Contender {
    InetSocketAddress ANY_PORT = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    int BACKLOG = 1024;

    static Contender named(String name, Setup setup) {
        return switch (name) {
            case "slic" -> new SlicContender(setup);
            case "slic-rpc" -> new SlicRpcContender();
            case "socket" -> new SocketContender(setup);
            case "netty" -> new NettyContender(setup);
            case "grpc" -> new GrpcContender(setup);
            default -> throw new IllegalArgumentException("no contender is called " + name);
        };
    }

    /** Starts a server that answers each {@link Request}. */
    InetSocketAddress listen() throws Exception;

    /** Returns once the handshake is over. */
    Client connect(InetSocketAddress server) throws Exception;

    /** One connection. Its methods return at once. */
    interface Client {
        void startCalls(Caller caller);

        void startFlow(Flow flow);
    }
}
