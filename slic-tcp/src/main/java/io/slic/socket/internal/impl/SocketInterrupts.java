package io.slic.socket.internal.impl;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;

/** Gives a wait the JDK sockets' rule for interrupts: they end a virtual thread's call, and no platform thread's. */
final class SocketInterrupts {
    /** A wait that can be repeated after an interrupt. */
    interface Wait<T> {
        T run() throws IOException, InterruptedException;
    }

    private SocketInterrupts() {}

    /** On an interrupted virtual thread it throws what makes {@code Socket} and {@code ServerSocket} close themselves. */
    static <T> T asSocketCall(Wait<T> wait) throws IOException {
        if (!Thread.currentThread().isVirtual()) {
            return uninterruptibly(wait);
        }
        try {
            return wait.run();
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    static <T> T uninterruptibly(Wait<T> wait) throws IOException {
        boolean interrupted = false;
        try {
            while (true) {
                try {
                    return wait.run();
                } catch (SocketTimeoutException timeout) {
                    throw timeout;
                } catch (InterruptedIOException | InterruptedException interrupt) {
                    interrupted = true;
                    Thread.interrupted();
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
