package io.slic.grpc;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.MemoryListener;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;

/** Calls that are under way when the link breaks. */
class ResumptionTest {
    private final List<DuplexPair> links = new CopyOnWriteArrayList<>();
    private final MemoryListener port = MemoryListener.of(() -> {
        DuplexPair link = DuplexPair.inMemory();
        links.add(link);
        return link;
    });

    @Test
    void aStreamingCallGoesOnAcrossCuts() throws Exception {
        Duration patience = Duration.ofMinutes(1);
        Server server = SlicServerBuilder.forListener(port)
                .resumeWithin(patience)
                .addService(new TestService())
                .build()
                .start();
        ManagedChannel channel = SlicChannelBuilder.forConnector(port)
                .usePlaintext()
                .resumeWithin(patience)
                .build();
        try {
            var replies = new Received<SimpleResponse>();
            var requests = SimpleServiceGrpc.newStub(channel).bidiStreamingRpc(replies);
            requests.onNext(TestService.request("before"));
            assertThat(replies.next()).isEqualTo(TestService.response("before"));

            for (int cut = 0; cut < 5; cut++) {
                requests.onNext(TestService.askFor(200_000, 300_000 + cut));
                links.getLast().close();
                requests.onNext(TestService.request("after"));
                assertThat(replies.next().getResponseMessage().length()).isEqualTo(300_000 + cut);
                assertThat(replies.next()).isEqualTo(TestService.response("after"));
            }
            requests.onCompleted();

            assertThat(replies.code()).isEqualTo(Status.Code.OK);
            assertThat(replies.messages).isEmpty();
            assertThat(links).hasSizeGreaterThanOrEqualTo(6);
        } finally {
            channel.shutdownNow().awaitTermination(20, SECONDS);
            server.shutdownNow().awaitTermination(20, SECONDS);
        }
    }
}
