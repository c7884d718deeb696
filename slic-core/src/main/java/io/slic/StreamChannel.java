package io.slic;

import io.slic.internal.blocking.BlockingStream;
import io.slic.internal.support.Waiting;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.ByteChannel;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.NonReadableChannelException;
import java.nio.channels.NonWritableChannelException;
import java.util.concurrent.locks.ReentrantLock;

/** A stream under the rules of {@code java.nio.channels}: one reader and one writer at a time, and its exceptions. */
final class StreamChannel implements ByteChannel {
    private interface Transfer {
        int run() throws IOException;
    }

    private final BlockingStream stream;
    private final SlicInputStream input;
    private final SlicOutputStream output;
    private final ReentrantLock readTurn = new ReentrantLock();
    private final ReentrantLock writeTurn = new ReentrantLock();

    StreamChannel(BlockingStream stream, SlicInputStream input, SlicOutputStream output) {
        this.stream = stream;
        this.input = input;
        this.output = output;
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        if (!stream.hasInput()) {
            throw new NonReadableChannelException();
        }
        return inTurn(readTurn, () -> input.read(target));
    }

    @Override
    public int write(ByteBuffer source) throws IOException {
        if (!stream.hasOutput()) {
            throw new NonWritableChannelException();
        }
        return inTurn(writeTurn, () -> output.write(source));
    }

    @Override
    public boolean isOpen() {
        return !stream.wasClosedHere();
    }

    @Override
    public void close() {
        stream.close();
    }

    private int inTurn(ReentrantLock turn, Transfer transfer) throws IOException {
        if (!isOpen()) {
            throw new ClosedChannelException();
        }
        try {
            if (!turn.tryLock()) {
                turn.lockInterruptibly();
            }
        } catch (InterruptedException interrupt) {
            throw Waiting.interrupted("another thread's transfer");
        }
        try {
            return transfer.run();
        } catch (SlicException ended) {
            throw isOpen() ? ended : (IOException) new AsynchronousCloseException().initCause(ended);
        } finally {
            turn.unlock();
        }
    }
}
