package io.slic.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slic.DuplexConnection;
import io.slic.SlicException;
import io.slic.SlicStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** What the core does when only the transport's output fails. */
class BrokenOutputTest {
    @Test
    void aPrintStreamCannotHideItsFailure() throws IOException {
        OutputStream closed = OutputStream.nullOutputStream();
        closed.close();
        try (var transport = DuplexConnection.of(InputStream.nullInputStream(), new PrintStream(closed))) {
            assertThatThrownBy(() -> transport.write(ByteBuffer.allocate(1))).isInstanceOf(IOException.class);
        }
    }

    @Test
    void aReplyThatWasOnItsWayOutlivesAFailedWrite() throws Exception {
        var armed = new CompletableFuture<Void>();
        var writeFailed = new CompletableFuture<Void>();
        DuplexPair link = DuplexPair.inMemory();
        DuplexConnection unlucky = new ForwardingConnection(link.client()) {
            @Override
            public int read(ByteBuffer target) throws IOException {
                int count = link.client().read(target);
                if (armed.isDone()) {
                    writeFailed.join();
                }
                return count;
            }

            @Override
            public void write(ByteBuffer source) throws IOException {
                if (armed.isDone()) {
                    writeFailed.complete(null);
                    throw new IOException("Broken pipe");
                }
                link.client().write(source);
            }
        };
        try (var pair = SlicPair.over(DuplexPair.of(unlucky, link.server()));
                SlicStream call = pair.client().openStream()) {
            call.output().flush();
            try (SlicStream served = pair.server().acceptStream()) {
                armed.complete(null);
                served.output().write(42);
                served.output().close();
                served.output().flush();
                call.output().write(1);
                assertThat(pair.client().whenEnded().join().reason()).isEqualTo(SlicException.Reason.LOST);
            }
            assertThat(call.input().readAllBytes()).containsExactly(42);
        }
    }
}
