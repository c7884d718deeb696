package io.slic.compat;

import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.lettuce.core.RedisClient;
import io.netty.channel.epoll.Epoll;
import reactor.core.publisher.Mono;
import reactor.netty.ByteBufFlux;
import reactor.netty.http.client.HttpClient;

/** A program that uses one library on Netty with its defaults, and prints what it got. It takes a name, a host and a port. */
final class NettyClients {
    private NettyClients() {}

    public static void main(String[] arguments) {
        Epoll.ensureAvailability();
        io.grpc.netty.shaded.io.netty.channel.epoll.Epoll.ensureAvailability();
        try {
            System.out.println(use(arguments[0], arguments[1], Integer.parseInt(arguments[2])));
        } catch (RuntimeException failure) {
            System.out.println("failed: " + failure);
        }
        System.exit(0);
    }

    private static String use(String library, String host, int port) {
        String large = "x".repeat(3_000_000);
        return switch (library) {
            case "reactor" ->
                "echoed "
                        + large.equals(HttpClient.create()
                                .post()
                                .uri("http://" + host + ":" + port + "/")
                                .send(ByteBufFlux.fromString(Mono.just(large)))
                                .responseContent()
                                .aggregate()
                                .asString()
                                .block());
            case "lettuce" ->
                "echoed "
                        + large.equals(RedisClient.create("redis://" + host + ":" + port)
                                .connect()
                                .sync()
                                .echo(large));
            default ->
                HealthGrpc.newBlockingStub(NettyChannelBuilder.forAddress(host, port)
                                .usePlaintext()
                                .build())
                        .check(HealthCheckRequest.getDefaultInstance())
                        .getStatus()
                        .name();
        };
    }
}
