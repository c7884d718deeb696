package io.slic.grpc;

import io.grpc.ChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.InsecureServerCredentials;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.Server;
import io.grpc.ServerBuilder;
import io.grpc.ServerCredentials;
import io.grpc.ServerServiceDefinition;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import java.io.IOException;
import java.net.SocketAddress;
import java.util.concurrent.TimeUnit;

/** The one line that a team changes. */
enum Builders {
    SLIC,
    NETTY;

    ServerBuilder<?> server(SocketAddress address, ServerCredentials credentials) {
        return this == SLIC
                ? SlicServerBuilder.forAddress(address, credentials)
                : NettyServerBuilder.forAddress(address, credentials);
    }

    ManagedChannelBuilder<?> channel(String target, ChannelCredentials credentials) {
        return this == SLIC
                ? SlicChannelBuilder.forTarget(target, credentials)
                : NettyChannelBuilder.forTarget(target, credentials);
    }

    Transport.Link link(ServerServiceDefinition service) throws IOException {
        Server server = server(Transport.ANY_PORT, InsecureServerCredentials.create())
                .addService(service)
                .maxInboundMessageSize(Transport.SERVER_LIMIT)
                .build()
                .start();
        ManagedChannel channel = channel("127.0.0.1:" + server.getPort(), InsecureChannelCredentials.create())
                .build();
        return new Transport.Link(channel, () -> {
            // A call whose credentials never came keeps gRPC's own channel from terminating.
            channel.shutdownNow();
            server.shutdownNow().awaitTermination(10, TimeUnit.SECONDS);
        });
    }
}
