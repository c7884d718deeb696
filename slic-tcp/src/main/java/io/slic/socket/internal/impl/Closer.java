package io.slic.socket.internal.impl;

import static io.slic.socket.internal.impl.SocketIo.LOG;

import java.lang.System.Logger.Level;
import java.lang.ref.PhantomReference;
import java.lang.ref.ReferenceQueue;
import java.util.HashSet;
import java.util.Set;

/**
 * Runs a socket's last action once: when it is closed, or when the program has lost it, as the JDK does. A {@link
 * java.lang.ref.Cleaner} would keep its thread for as long as this library is loaded; this one's ends with the sockets.
 */
final class Closer extends PhantomReference<Object> {
    private static final long RECHECK_MILLIS = 500;
    private static final ReferenceQueue<Object> LOST = new ReferenceQueue<>();

    /** Its monitor guards {@link #watching} too. */
    private static final Set<Closer> OPEN = new HashSet<>();

    private static boolean watching;

    private final Runnable action;

    private Closer(Object socket, Runnable action) {
        super(socket, LOST);
        this.action = action;
    }

    /** The action must not block, nor refer to the socket. */
    static Closer of(Object socket, Runnable action) {
        var closer = new Closer(socket, action);
        synchronized (OPEN) {
            OPEN.add(closer);
            if (!watching) {
                Thread.ofVirtual().name("slic-socket-closer").start(Closer::watch);
                watching = true;
            }
        }
        return closer;
    }

    void run() {
        synchronized (OPEN) {
            if (!OPEN.remove(this)) {
                return;
            }
        }
        clear();
        action.run();
    }

    private static void watch() {
        do {
            try {
                if (LOST.remove(RECHECK_MILLIS) instanceof Closer lost) {
                    lost.run();
                }
            } catch (InterruptedException | RuntimeException failure) {
                LOG.log(Level.DEBUG, "could not close a lost socket", failure);
            }
        } while (isNeeded());
    }

    private static boolean isNeeded() {
        synchronized (OPEN) {
            watching = !OPEN.isEmpty();
            return watching;
        }
    }
}
