package io.slic.project;

import io.slic.SlicConnection;
import io.slic.grpc.GrpcHandler;
import io.slic.rpc.Handler;
import io.slic.rpc.Request;
import io.slic.rpc.RpcClient;
import io.slic.rpc.RpcConnection;
import io.slic.rpc.RpcOptions;
import io.slic.rpc.RpcServer;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;

/**
 * A server, until its input ends, or a client that makes the {@link RpcCalls} and has the server make them back. It uses
 * TLS if the property {@code keys} names a folder. It runs on earlier releases, so it may use only the API of 0.2.0.
 */
final class RpcPeer {
    /** A class from each. */
    static final List<Class<?>> LIBRARIES =
            List.of(SlicConnection.class, SlicClient.class, RpcClient.class, GrpcHandler.class);

    private RpcPeer() {}

    public static void main(String[] args) throws Exception {
        for (Class<?> library : LIBRARIES) {
            System.out.println(Path.of(
                    library.getProtectionDomain().getCodeSource().getLocation().toURI()));
        }
        String keys = System.getProperty("keys", "");
        if (args[0].equals("serve")) {
            serve(keys);
        } else {
            call(Integer.parseInt(args[1]), keys);
        }
    }

    private static void serve(String keys) throws IOException {
        var transport = SlicServer.builder().bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
        if (!keys.isEmpty()) {
            transport.tls(SlicTls.builder()
                    .certificate(Path.of(keys, "rsa.pem"))
                    .key(Path.of(keys, "rsa.key"))
                    .build());
        }
        try (var server = RpcServer.start(transport, RpcCalls.handler())) {
            System.out.println(Jvms.LISTENING + ((InetSocketAddress) server.address()).getPort());
            System.in.readAllBytes();
        }
    }

    private static void call(int port, String keys) throws Exception {
        var transport = SlicClient.builder().addAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
        if (!keys.isEmpty()) {
            SlicTls trust =
                    SlicTls.builder().authorities(Path.of(keys, "root.pem")).build();
            transport.tls(trust.withServerName("localhost"));
        }
        Handler handler = RpcCalls.handler();
        try (var client = RpcClient.of(transport, handler, RpcOptions.defaults())) {
            // Calls on the client itself would hide a connection that ends, by making another.
            RpcConnection connection = client.connection();
            new RpcCalls(connection).makeAll();
            System.out.println("the client's calls were answered");
            connection.call(Request.of(RpcCalls.PATH, "callBack")).close();
            System.out.println("the server's calls were answered");
        }
    }
}
