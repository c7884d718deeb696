package io.slic.agent.internal.carry;

import io.slic.socket.internal.impl.StreamSocketImpl;
import java.io.FilterInputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketImpl;
import java.net.SocketOption;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A stream behind a program's own {@link Socket}. It asks the gateway for the target, and reports what was asked. */
public final class RoutedSocketImpl extends SocketImpl implements Exit.Open {
    private final StreamSocketImpl stream;
    private final Exit exit;
    private final InetSocketAddress target;
    private volatile @Nullable InetAddress asked;

    public RoutedSocketImpl(Gateway gateway, Exit exit, InetSocketAddress target) {
        this.stream = new StreamSocketImpl(gateway);
        this.exit = exit;
        this.target = target;
    }

    /** Takes over what the program has set on the old implementation. A local port of 0 means that it is not bound. */
    public void inherit(SocketImpl old, int localPort, Map<SocketOption<?>, Object> options) throws SocketException {
        for (int id : new int[] {SO_TIMEOUT, SO_OOBINLINE}) {
            Object value = old.getOption(id);
            if (value != null) {
                stream.setOption(id, value);
            }
        }
        if (localPort > 0) {
            stream.bind((InetAddress) old.getOption(SO_BINDADDR), localPort);
        }
        options.forEach(this::inherit);
    }

    private <T> void inherit(SocketOption<T> option, Object value) {
        try {
            stream.setOption(option, option.type().cast(value));
        } catch (IOException | RuntimeException unsupported) {
            StandardErrorLog.AGENT.log(Level.TRACE, () -> "a routed socket goes without " + option, unsupported);
        }
    }

    @Override
    public void connect(SocketAddress destination, int timeoutMillis) throws IOException {
        asked = ((InetSocketAddress) destination).getAddress();
        try {
            stream.connect(target, timeoutMillis);
            exit.add(this);
        } finally {
            exit.holdIfUnderWay();
        }
    }

    @Override
    protected void connect(String host, int port) throws IOException {
        connect(InetSocketAddress.createUnresolved(host, port), 0);
    }

    @Override
    protected void connect(InetAddress address, int port) throws IOException {
        connect(new InetSocketAddress(address, port), 0);
    }

    @Override
    protected InputStream getInputStream() throws IOException {
        return new FilterInputStream(stream.getInputStream()) {
            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
                try {
                    return in.read(bytes, offset, length);
                } finally {
                    exit.holdIfUnderWay();
                }
            }
        };
    }

    @Override
    protected OutputStream getOutputStream() throws IOException {
        return new FilterOutputStream(stream.getOutputStream()) {
            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                try {
                    out.write(bytes, offset, length);
                } finally {
                    exit.holdIfUnderWay();
                }
            }
        };
    }

    @Override
    public void close() {
        finish();
        exit.remove(this);
    }

    @Override
    public void finish() {
        stream.close();
        stream.release();
    }

    @Override
    protected InetAddress getInetAddress() {
        InetAddress resolved = asked;
        return resolved != null ? resolved : stream.getInetAddress();
    }

    @Override
    protected int getPort() {
        return target.getPort();
    }

    @Override
    protected int getLocalPort() {
        return stream.getLocalPort();
    }

    @Override
    protected void create(boolean isStream) {
        stream.create(isStream);
    }

    @Override
    protected void bind(InetAddress host, int port) throws IOException {
        stream.bind(host, port);
    }

    @Override
    protected void listen(int backlog) throws IOException {
        stream.listen(backlog);
    }

    @Override
    protected void accept(SocketImpl accepted) throws IOException {
        stream.accept(accepted);
    }

    @Override
    protected int available() throws IOException {
        return stream.available();
    }

    @Override
    protected void shutdownInput() throws IOException {
        stream.shutdownInput();
    }

    @Override
    protected void shutdownOutput() throws IOException {
        stream.shutdownOutput();
    }

    @Override
    protected void sendUrgentData(int data) throws IOException {
        stream.sendUrgentData(data);
    }

    @Override
    public void setOption(int id, Object value) throws SocketException {
        stream.setOption(id, value);
    }

    @Override
    public Object getOption(int id) throws SocketException {
        return stream.getOption(id);
    }

    @Override
    protected <T> void setOption(SocketOption<T> option, T value) throws IOException {
        stream.setOption(option, value);
    }

    @Override
    protected <T> T getOption(SocketOption<T> option) throws IOException {
        return stream.getOption(option);
    }

    @Override
    protected Set<SocketOption<?>> supportedOptions() {
        return stream.supportedOptions();
    }
}
