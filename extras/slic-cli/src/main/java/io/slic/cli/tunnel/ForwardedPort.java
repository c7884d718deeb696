package io.slic.cli.tunnel;

import io.slic.cli.console.Crashes;
import io.slic.cli.console.Logging;
import io.slic.cli.flags.Addresses;
import io.slic.cli.tunnel.Slots.Slot;
import io.slic.internal.support.Deadline;
import io.slic.tcp.internal.forward.Sockets;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.SocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;

/** The end of a tunnel that listens. Connections that there is no room for wait in the kernel's backlog. */
final class ForwardedPort implements Closeable {
    private static final Duration PAUSE_AFTER_ERROR = Duration.ofMillis(50);

    private final Listener listener;
    private final Relays relays;
    private final List<Thread> acceptors = new CopyOnWriteArrayList<>();

    /** Serves one accepted connection for as long as it lasts. A socket that it leaves open is reset. */
    interface Service {
        void serve(SocketChannel socket, Slot admission) throws IOException, InterruptedException;
    }

    ForwardedPort(Place where, Relays relays) throws IOException {
        this.listener = Listener.bind(where);
        this.relays = relays;
    }

    SocketAddress address() {
        return listener.address();
    }

    /** Starts to accept up to {@code limit} connections at once, which count against the parties, and says so. */
    void start(int limit, List<?> parties, Service service) {
        // One more, so that a port whose connections are all stuck has someone waiting for their slots.
        var room = new Semaphore(Math.clamp(limit + 1L, 1, Integer.MAX_VALUE), true);
        for (ServerSocketChannel channel : listener.channels()) {
            acceptors.add(Crashes.keepRunning("slic-port", new Acceptor(channel, room, parties, service)));
        }
        Addresses.announce(address());
    }

    /** Frees the port. Connections that are being served go on. */
    @Override
    public void close() throws IOException {
        listener.close();
        acceptors.forEach(Thread::interrupt);
        try {
            for (Thread acceptor : acceptors) {
                acceptor.join(); // The kernel listens until that thread has left accept().
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private final class Acceptor implements Crashes.Step {
        private final ServerSocketChannel channel;
        private final Semaphore room;
        private final List<?> parties;
        private final Service service;
        private boolean failing;

        Acceptor(ServerSocketChannel channel, Semaphore room, List<?> parties, Service service) {
            this.channel = channel;
            this.room = room;
            this.parties = parties;
            this.service = service;
        }

        @Override
        public boolean run() throws InterruptedException {
            try {
                admit(channel.accept());
                failing = false;
            } catch (IOException e) {
                // Most likely file descriptors have run out, which passes as connections end.
                if (!failing && channel.isOpen()) {
                    Logging.LOG.log(Level.WARNING, "cannot accept on " + Addresses.format(address()) + " for now", e);
                }
                failing = true;
                Thread.sleep(PAUSE_AFTER_ERROR);
            }
            return channel.isOpen();
        }

        private void admit(SocketChannel socket) throws InterruptedException {
            Slot admission = null;
            boolean counted = false;
            try {
                room.acquire();
                counted = true;
                Slot slot = relays.admit(parties, Deadline.never()).orElseThrow();
                admission = slot;
                relays.execute(() -> serve(socket, slot));
            } catch (InterruptedException | RuntimeException | Error failure) {
                if (counted) {
                    room.release();
                }
                if (admission != null) {
                    admission.close();
                }
                Sockets.reset(socket);
                throw failure;
            }
        }

        private void serve(SocketChannel socket, Slot admission) {
            try (admission) {
                Sockets.prepare(socket);
                service.serve(socket, admission);
            } catch (IOException | InterruptedException e) {
                Logging.LOG.log(Level.DEBUG, () -> "reset a connection on " + Addresses.format(address()), e);
            } catch (RuntimeException | Error failure) {
                Crashes.survive(failure);
            } finally {
                room.release();
                Sockets.reset(socket);
            }
        }
    }
}
