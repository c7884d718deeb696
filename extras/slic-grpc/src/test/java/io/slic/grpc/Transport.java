package io.slic.grpc;

import io.grpc.Channel;
import io.grpc.ServerServiceDefinition;
import io.slic.rpc.RpcClient;
import io.slic.rpc.RpcServer;
import io.slic.tcp.SlicServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;

/** What carries a suite's calls. gRPC's own transport is here to show that the suites expect the right things. */
enum Transport {
    SLIC {
        @Override
        Link start(ServerServiceDefinition service) throws IOException {
            var handler = GrpcHandler.of(service).withMaxInboundMessageSize(SERVER_LIMIT);
            var server = RpcServer.start(SlicServer.builder().bind(ANY_PORT), handler);
            var client = RpcClient.of(server.address());
            return new Link(GrpcChannel.of(client), () -> {
                client.shutdown(Duration.ZERO);
                server.shutdown(Duration.ZERO);
            });
        }
    },
    BUILDERS {
        @Override
        Link start(ServerServiceDefinition service) throws IOException {
            return Builders.SLIC.link(service);
        }
    },
    NETTY {
        @Override
        Link start(ServerServiceDefinition service) throws IOException {
            return Builders.NETTY.link(service);
        }
    };

    static final int SERVER_LIMIT = 1024 * 1024;
    static final InetSocketAddress ANY_PORT = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

    record Link(Channel channel, AutoCloseable stopper) {}

    abstract Link start(ServerServiceDefinition service) throws IOException;
}
