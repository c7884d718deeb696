package io.slic.agent.internal.carry;

import io.slic.tcp.internal.forward.SocketWrites;
import java.io.IOException;
import java.io.InputStream;
import java.lang.System.Logger.Level;
import java.net.Socket;

/** One direction of a relay. */
final class Flow {
    private static final int BUFFER_SIZE = 32 * 1024;

    enum End {
        SOURCE_ENDED,
        SOURCE_FAILED,
        SINK_FAILED
    }

    private final Socket source;
    private final Socket sink;
    private final SocketWrites writes = new SocketWrites();

    Flow(Socket source, Socket sink) {
        this.source = source;
        this.sink = sink;
    }

    /** Blocks until the end, and closes nothing. */
    End copy() {
        try {
            InputStream in = source.getInputStream();
            byte[] buffer = new byte[BUFFER_SIZE];
            for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
                if (!write(buffer, count)) {
                    return End.SINK_FAILED;
                }
            }
            return End.SOURCE_ENDED;
        } catch (IOException failure) {
            StandardErrorLog.AGENT.log(Level.DEBUG, () -> "cannot read " + source, failure);
            return End.SOURCE_FAILED;
        }
    }

    boolean sinkWasReset() throws InterruptedException {
        return writes.sawReset();
    }

    private boolean write(byte[] buffer, int count) {
        try {
            writes.run(() -> sink.getOutputStream().write(buffer, 0, count));
            return true;
        } catch (IOException failure) {
            StandardErrorLog.AGENT.log(Level.DEBUG, () -> "cannot write to " + sink, failure);
            return false;
        }
    }
}
