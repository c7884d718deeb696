package io.slic.bench;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;

/** A way to carry calls and bulk data over loopback. It lives until its JVM ends, so it has nothing to close. */
interface Contender {
    InetSocketAddress ANY_PORT = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    int BACKLOG = 1024;
    /** In the order of the results. */
    List<String> NAMES = List.of(
            "slic",
            "slic-rpc",
            SlicRpcContender.RESUMING,
            SlicRpcContender.WEBSOCKET,
            Release.CONTENDER,
            "socket",
            "netty",
            "netty-busy",
            "grpc",
            "grpc-virtual",
            "ssh");

    static Contender named(String name, Setup setup) {
        return switch (name) {
            case "slic", Release.CONTENDER -> new SlicContender(setup);
            case "slic-rpc", SlicRpcContender.RESUMING, SlicRpcContender.WEBSOCKET -> new SlicRpcContender(name, setup);
            case "socket" -> new SocketContender(setup);
            case "netty" -> new NettyContender(setup, false);
            case "netty-busy" -> new NettyContender(setup, true);
            case "grpc" -> new GrpcContender(setup, false);
            default -> throw new IllegalArgumentException("no contender is called " + name);
        };
    }

    /** Starts a server that answers each {@link Request}. */
    InetSocketAddress listen() throws Exception;

    /** Returns once the handshake is over. */
    Client connect(InetSocketAddress server) throws Exception;

    /** Says whether it is this contender's turn. Out of turn it must leave the processors to the others. */
    default void setOnStage(boolean onStage) {}

    /** One connection. Its methods return at once. */
    interface Client {
        void startCalls(Caller caller);

        void startFlow(Flow flow);
    }
}
