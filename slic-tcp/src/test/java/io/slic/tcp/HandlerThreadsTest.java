package io.slic.tcp;

import static io.slic.tcp.Fixtures.bytes;
import static io.slic.tcp.Fixtures.call;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.StreamHandler;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/** Where a server's handlers run. */
class HandlerThreadsTest {
    @Test
    void handlersThatComputeOnEveryCarrierStopNoOther() throws Exception {
        int carriers = Runtime.getRuntime().availableProcessors();
        var computing = new CountDownLatch(carriers);
        var over = new AtomicBoolean();
        var inherited = new InheritableThreadLocal<String>();
        inherited.set("inherited");
        StreamHandler handler = stream -> {
            if (stream.input().read() == 'c') {
                computing.countDown();
                while (!over.get()) {
                    Thread.onSpinWait();
                }
            }
            stream.output().write(bytes(inherited.get()));
        };
        try (var server = SlicServer.builder().start(handler);
                var client = SlicClient.builder().addAddress(server.address()).build()) {
            try {
                for (int i = 0; i < carriers; i++) {
                    client.openStream(Fixtures.PATIENCE).writeMessage(out -> out.write('c'));
                }
                computing.await();
                assertThat(call(client, "quick")).isEqualTo("inherited");
            } finally {
                over.set(true);
            }
        } finally {
            inherited.remove();
        }
    }

    @Test
    void anExecutorRunsTheHandlersAndAStreamThatItRejectsIsAborted() throws Exception {
        var executor = Executors.newSingleThreadExecutor(
                Thread.ofPlatform().name("own").factory());
        try (var server = SlicServer.builder()
                        .executor(executor)
                        .start(stream -> stream.output()
                                .write(bytes(Thread.currentThread().getName())));
                var client = SlicClient.builder().addAddress(server.address()).build()) {
            assertThat(call(client, "first")).isEqualTo("own");
            executor.close();
            assertThatThrownBy(() -> call(client, "second")).hasMessageContaining("the peer aborted the stream");
        }
    }
}
