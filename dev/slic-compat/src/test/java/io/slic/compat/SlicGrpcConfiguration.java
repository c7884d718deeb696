package io.slic.compat;

import io.grpc.ChannelCredentials;
import io.slic.grpc.SlicChannelBuilder;
import io.slic.grpc.SlicServerBuilder;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.grpc.client.ClientInterceptorsConfigurer;
import org.springframework.grpc.client.DefaultGrpcChannelFactory;
import org.springframework.grpc.client.GrpcChannelFactory;
import org.springframework.grpc.server.DefaultGrpcServerFactory;
import org.springframework.grpc.server.GrpcServerFactory;
import org.springframework.grpc.server.lifecycle.GrpcServerLifecycle;
import org.springframework.grpc.server.service.GrpcServiceConfigurer;
import org.springframework.grpc.server.service.GrpcServiceDiscoverer;

@Configuration(proxyBeanMethods = false)
class SlicGrpcConfiguration {
    @Bean
    GrpcServerFactory servers(
            @Value("${slic.host}") String host,
            @Value("${slic.port}") int port,
            GrpcServiceDiscoverer services,
            GrpcServiceConfigurer configurer) {
        var factory = new DefaultGrpcServerFactory<SlicServerBuilder>(host + ":" + port, List.of()) {
            @Override
            protected SlicServerBuilder newServerBuilder() {
                return SlicServerBuilder.forAddress(new InetSocketAddress(host, port), credentials());
            }
        };
        services.findServices().forEach(service -> factory.addService(configurer.configure(service, factory)));
        return factory;
    }

    @Bean
    GrpcServerLifecycle lifecycle(GrpcServerFactory servers, ApplicationEventPublisher events) {
        return new GrpcServerLifecycle(servers, Duration.ofSeconds(30), events);
    }

    @Bean
    GrpcChannelFactory channels(ClientInterceptorsConfigurer interceptors) {
        return new DefaultGrpcChannelFactory<SlicChannelBuilder>(List.of(), interceptors) {
            @Override
            protected SlicChannelBuilder newChannelBuilder(String target, ChannelCredentials credentials) {
                return SlicChannelBuilder.forTarget(target, credentials);
            }
        };
    }
}
