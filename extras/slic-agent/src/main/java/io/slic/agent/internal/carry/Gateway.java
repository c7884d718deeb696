package io.slic.agent.internal.carry;

import io.slic.SlicConnection;
import io.slic.socket.internal.impl.Route;
import io.slic.tcp.SlicClient;
import java.io.IOException;
import java.net.ConnectException;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The one client. It is taken for the first routed connection, by when the program has set its TLS properties. */
public final class Gateway implements Route {
    private final Supplier<SlicClient> maker;
    private final ReentrantLock making = new ReentrantLock();
    private volatile @Nullable SlicClient client;
    private volatile @Nullable SlicConnection latest;

    public Gateway(Supplier<SlicClient> maker) {
        this.maker = maker;
    }

    @Override
    public SlicConnection connection() throws IOException {
        SlicConnection connection = client().connection();
        latest = connection;
        return connection;
    }

    /** Waits for what has been sent, and tells the gateway that this is no failure. */
    void close() throws IOException {
        SlicClient made = client;
        if (made != null) {
            made.close();
        }
    }

    boolean wasUsed() {
        return latest != null;
    }

    long bytesSent() {
        SlicConnection connection = latest;
        return connection == null ? 0 : connection.statistics().bytesSent();
    }

    private SlicClient client() throws IOException {
        making.lock();
        try {
            SlicClient made = client;
            if (made == null) {
                made = maker.get();
                client = made;
            }
            return made;
        } catch (IllegalArgumentException noTls) {
            throw (IOException) new ConnectException("slic-agent: " + noTls.getMessage()).initCause(noTls);
        } finally {
            making.unlock();
        }
    }
}
