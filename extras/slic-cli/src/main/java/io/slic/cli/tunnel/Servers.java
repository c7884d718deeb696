package io.slic.cli.tunnel;

import io.slic.SlicConnection;
import io.slic.SlicException;
import io.slic.cli.console.Crashes;
import io.slic.cli.console.Logging;
import io.slic.cli.console.Messages;
import io.slic.cli.flags.Addresses;
import io.slic.tcp.SlicClient;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.ConnectException;
import java.util.List;

/** A tunnel client's way to its servers. The library's client chooses among them; this says what is happening. */
final class Servers implements Closeable {
    private final List<String> names;
    private final SlicClient client;
    private final Pause pause = new Pause();
    private String lastComplaint = "";
    private boolean announce;
    private volatile boolean stopping;

    Servers(List<String> names, SlicClient client) {
        this.names = List.copyOf(names);
        this.client = client;
    }

    SlicClient client() {
        return client;
    }

    /** Blocks until a server has taken a connection, and throws if each has had its chance. */
    SlicConnection connect() throws IOException {
        for (int left = names.size(); ; left--) {
            try {
                SlicConnection connection = client.connection();
                connection.ping(); // A busy server says so only after the handshake.
                return connection;
            } catch (IOException e) {
                if (left == 1 || !(e instanceof SlicException)) {
                    throw new IOException("cannot connect to " + String.join(" or ", names), reason(e));
                }
            }
        }
    }

    /** Blocks until a server has taken a connection, however long that takes. */
    void awaitConnection() throws InterruptedException {
        while (true) {
            try {
                connect();
                return;
            } catch (IOException e) {
                complain(Messages.describe(e));
            }
        }
    }

    /** Starts to reconnect before anyone needs it. */
    void stayConnected(boolean announceFirst) {
        announce = announceFirst || names.size() > 1;
        Crashes.keepRunning("slic-reconnect", this::watchOneConnection);
    }

    void stopReconnecting() {
        stopping = true;
    }

    /** A stream that was lost, perhaps months ago, has told its own user, so it is no failure of the program. */
    @Override
    public void close() {
        stopReconnecting();
        try {
            client.close();
        } catch (IOException undelivered) {
            Logging.LOG.log(Level.DEBUG, "a connection did not close cleanly", undelivered);
        }
    }

    private boolean watchOneConnection() throws InterruptedException {
        try {
            SlicConnection connection = connect();
            String name = names.size() == 1 ? names.getFirst() : Addresses.peer(connection);
            if (announce) {
                Logging.LOG.log(Level.INFO, "connected to " + name);
            }
            lastComplaint = "";
            pause.reset();
            complain("lost " + name + ": "
                    + Messages.describe(connection.whenEnded().join()));
        } catch (IOException e) {
            complain(Messages.describe(e));
        }
        announce = true;
        return !stopping;
    }

    private void complain(String complaint) throws InterruptedException {
        if (!stopping && !complaint.equals(lastComplaint)) {
            Logging.LOG.log(Level.WARNING, complaint + "; retrying");
        }
        lastComplaint = complaint;
        pause.sleep();
    }

    /** The client's own message repeats the address, which tells something only if there are several. */
    private Throwable reason(IOException failure) {
        Throwable cause = failure.getCause();
        return names.size() == 1 && failure instanceof ConnectException && cause != null ? cause : failure;
    }
}
