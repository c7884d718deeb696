package io.slic.rpc;

import static io.slic.rpc.Fixtures.CALL;
import static org.assertj.core.api.Assertions.assertThat;

import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.MemoryListener;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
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
    void aCallWhoseLinkIsCutRunsOnceAndIsAnswered() throws Exception {
        var runs = new AtomicInteger();
        Handler cutting = request -> {
            runs.incrementAndGet();
            links.getLast().close();
            return Response.of(request.payload());
        };
        byte[] sent = Fixtures.noise(1 << 20);
        try (var server = RpcServer.start(SlicServer.builder().acceptFrom(port).resumeWithin(Fixtures.LONG), cutting);
                var client =
                        RpcClient.of(SlicClient.builder().addConnector(port).resumeWithin(Fixtures.LONG))) {
            byte[] answer =
                    client.call(CALL.withPayload(Payload.of(sent))).payload().bytes();

            assertThat(Arrays.mismatch(answer, sent)).isEqualTo(-1);
            assertThat(runs).hasValue(1);
            assertThat(links).hasSizeGreaterThanOrEqualTo(2);
        }
    }
}
