package io.slic.compat;

import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.CallOptions;
import io.grpc.MethodDescriptor;
import io.grpc.ServerServiceDefinition;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import io.slic.grpc.SlicChannelBuilder;
import io.slic.grpc.SlicServerBuilder;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The builders on the oldest grpc-api that they state, and on the one before it. */
@Tag("servers")
@Timeout(120)
class OldestGrpcTest {
    @ParameterizedTest
    @CsvSource({"1.60.0, answered 42", "1.59.0, 1.60"})
    void worksOrSaysWhatItNeeds(String version, String expected, @TempDir Path temp) throws IOException {
        String classPath = Stream.concat(
                        Stream.of(Path.of("target", "grpc-" + version).toAbsolutePath() + File.separator + "*"),
                        Stream.of(Child.CLASS_PATH.split(File.pathSeparator))
                                .filter(entry ->
                                        !Path.of(entry).getFileName().toString().startsWith("grpc-")))
                .collect(Collectors.joining(File.pathSeparator));

        assertThat(Child.java(temp, List.of("-cp", classPath, OneCall.class.getName()))
                        .finish())
                .contains(expected);
    }

    static final class OneCall implements MethodDescriptor.Marshaller<InputStream> {
        public static void main(String[] arguments) throws IOException {
            var method = MethodDescriptor.newBuilder(new OneCall(), new OneCall())
                    .setType(MethodDescriptor.MethodType.UNARY)
                    .setFullMethodName("s/m")
                    .build();
            var service = ServerServiceDefinition.builder("s")
                    .addMethod(method, ServerCalls.asyncUnaryCall((request, reply) -> {
                        reply.onNext(request);
                        reply.onCompleted();
                    }))
                    .build();
            try {
                var server = SlicServerBuilder.forAddress(new InetSocketAddress(Loopback.ADDRESS, 0))
                        .addService(service)
                        .build()
                        .start();
                var channel = SlicChannelBuilder.forAddress("127.0.0.1", server.getPort())
                        .usePlaintext()
                        .build();
                InputStream reply = ClientCalls.blockingUnaryCall(
                        channel,
                        method,
                        CallOptions.DEFAULT.withDeadlineAfter(1, TimeUnit.MINUTES),
                        new ByteArrayInputStream(new byte[] {42}));
                System.out.println("answered " + reply.read());
            } catch (IllegalStateException tooOld) {
                System.out.println(tooOld.getMessage());
            }
            System.exit(0);
        }

        @Override
        public InputStream stream(InputStream value) {
            return value;
        }

        @Override
        public InputStream parse(InputStream stream) {
            try {
                return new ByteArrayInputStream(stream.readAllBytes());
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
        }
    }
}
