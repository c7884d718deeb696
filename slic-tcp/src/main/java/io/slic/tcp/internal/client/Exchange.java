package io.slic.tcp.internal.client;

import io.slic.SlicException;
import io.slic.SlicInputStream;
import io.slic.SlicStream;
import io.slic.internal.spi.Connections;
import io.slic.internal.support.Deadline;
import io.slic.internal.support.Slice;
import io.slic.internal.support.Waiting;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.FutureTask;

/** One request and its reply on one stream, within a deadline. */
final class Exchange {
    private static final int FIRST_BUFFER = 128;
    private static final int MAX_ARRAY = Integer.MAX_VALUE - 8;

    private Exchange() {}

    static byte[] run(SlicStream stream, byte[] request, Deadline deadline, int maxReplySize) throws IOException {
        Connections.control(stream).setReadDeadline(deadline);
        List<Slice> unsent = List.of(Slice.of(request));
        try {
            if (Connections.control(stream).tryToWrite(unsent, true)) {
                return receive(stream.input(), deadline, maxReplySize);
            }
        } catch (SlicException ended) {
            throwUnlessStopped(ended);
            return receive(stream.input(), deadline, maxReplySize);
        }
        // A handler may reply while it reads, and would then wait for us as we wait for it.
        var sending = new FutureTask<>(() -> {
            try {
                Connections.control(stream).write(unsent, true, deadline);
            } catch (SlicException ended) {
                throwUnlessStopped(ended);
            }
            return true;
        });
        // A caller on a platform thread must not depend on a carrier being free.
        Thread.Builder threads = Thread.currentThread().isVirtual()
                ? Thread.ofVirtual()
                : Thread.ofPlatform().daemon();
        threads.name("slic-request").start(sending);
        byte[] reply = receive(stream.input(), deadline, maxReplySize);
        Waiting.get(sending, deadline, "the server to read the request");
        return reply;
    }

    /** A server that stops reading may have replied, or aborted with a code. The input tells which. */
    private static void throwUnlessStopped(SlicException ended) throws SlicException {
        if (ended.reason() != SlicException.Reason.STOPPED) {
            throw ended;
        }
    }

    private static byte[] receive(SlicInputStream input, Deadline deadline, int maxReplySize) throws IOException {
        int limit = Math.min(maxReplySize, MAX_ARRAY - 1);
        byte[] reply = new byte[Math.min(FIRST_BUFFER, limit + 1)];
        int size = 0;
        while (true) {
            int count = input.read(reply, size, reply.length - size);
            if (count < 0) {
                return Arrays.copyOf(reply, size);
            }
            size += count;
            if (size > limit) {
                throw new IOException("the reply is longer than the limit of " + limit + " bytes");
            }
            if (size == reply.length) {
                // A reply that keeps coming never makes a read wait, so no read would time out.
                if (deadline.hasPassed()) {
                    throw new SocketTimeoutException("timed out while the reply was arriving");
                }
                long wanted = Math.max(2L * size, size + 1L + input.available());
                reply = Arrays.copyOf(reply, (int) Math.min(wanted, limit + 1L));
            }
        }
    }
}
