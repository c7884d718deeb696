package io.slic.testkit;

import io.slic.DuplexConnection;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;

class TransportContractTest {
    @Nested
    class Memory extends DuplexConnectionContract {
        @Override
        protected DuplexPair connect() {
            return DuplexPair.inMemory(1000);
        }
    }

    @Nested
    class Shaped extends DuplexConnectionContract {
        @Override
        protected DuplexPair connect() {
            return DuplexPair.shaped(Duration.ofMillis(2), 200_000_000, 20_000);
        }
    }

    @Nested
    class Wrapped extends DuplexConnectionContract {
        @Override
        protected DuplexPair connect() {
            var pair = DuplexPair.inMemory();
            return DuplexPair.of(
                    ShapedConnection.of(pair.client(), Duration.ofMillis(1), 200_000_000, 20_000),
                    RecordingConnection.of(
                            FaultyConnection.of(pair.server()).fragment(77).hideHalfClose()));
        }
    }

    @Nested
    @DisabledOnOs(value = OS.WINDOWS, disabledReason = "needs cat")
    class ProcessPipes extends DuplexConnectionContract {
        private final List<Process> children = new ArrayList<>();

        @Override
        protected DuplexPair connect() throws IOException {
            Process toServer = cat();
            Process toClient = cat();
            return DuplexPair.of(
                    DuplexConnection.of(new Crossed(toClient, toServer)),
                    DuplexConnection.of(new Crossed(toServer, toClient)));
        }

        @Override
        protected boolean closeWakesBlockedCalls() {
            return false;
        }

        private Process cat() throws IOException {
            children.add(new ProcessBuilder("cat").start());
            return children.getLast();
        }

        @AfterEach
        void endChildren() {
            children.forEach(Process::destroyForcibly);
        }
    }

    /** The pipes of two relays, presented as one process, so that the test holds both ends of real pipes. */
    private static final class Crossed extends Process {
        private final Process source;
        private final Process sink;

        Crossed(Process source, Process sink) {
            this.source = source;
            this.sink = sink;
        }

        @Override
        public OutputStream getOutputStream() {
            return sink.getOutputStream();
        }

        @Override
        public InputStream getInputStream() {
            return source.getInputStream();
        }

        @Override
        public InputStream getErrorStream() {
            return source.getErrorStream();
        }

        @Override
        public int waitFor() throws InterruptedException {
            return source.waitFor();
        }

        @Override
        public int exitValue() {
            return source.exitValue();
        }

        @Override
        public void destroy() {
            source.destroy();
        }
    }
}
