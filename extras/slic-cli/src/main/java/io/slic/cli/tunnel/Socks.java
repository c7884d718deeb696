package io.slic.cli.tunnel;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.slic.cli.console.Logging;
import io.slic.cli.tunnel.Slots.Slot;
import io.slic.internal.support.Deadline;
import io.slic.tcp.internal.dial.IpLiteral;
import io.slic.tcp.internal.forward.Answer;
import io.slic.tcp.internal.forward.Sockets;
import java.io.EOFException;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.ProtocolException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.List;

/** One connection to a {@code -D} port: SOCKS5 as in RFC 1928, with CONNECT and no authentication. */
final class Socks {
    private static final Duration REQUEST_TIMEOUT = Duration.ofSeconds(10);
    private static final Duration PARTING_TIMEOUT = Duration.ofSeconds(1);

    private static final byte VERSION = 5;
    private static final byte NO_AUTHENTICATION = 0;
    private static final byte NO_ACCEPTABLE_METHOD = (byte) 0xFF;
    private static final byte CONNECT = 1;
    private static final byte IPV4 = 1;
    private static final byte NAME = 3;
    private static final byte IPV6 = 4;

    private static final byte SUCCEEDED = 0;
    private static final byte GENERAL_FAILURE = 1;
    private static final byte NOT_ALLOWED = 2;
    private static final byte HOST_UNREACHABLE = 4;
    private static final byte CONNECTION_REFUSED = 5;
    private static final byte COMMAND_NOT_SUPPORTED = 7;
    private static final byte ADDRESS_TYPE_NOT_SUPPORTED = 8;

    private final SocketChannel socket;
    private Deadline deadline = Deadline.after(REQUEST_TIMEOUT);

    /** A request that cannot be served, and the bytes that tell the client so. */
    private static final class Refusal extends ProtocolException {
        private static final long serialVersionUID = 1;

        private final byte[] reply;

        Refusal(String why, byte[] reply) {
            super(why);
            this.reply = reply;
        }
    }

    private Socks(SocketChannel socket) {
        this.socket = socket;
    }

    /** Each target is a party of its own, so that one which hangs leaves slots for the port's others. */
    static ForwardedPort.Service service(ForwardedPort port, Outlet outlet) {
        return (socket, admission) -> new Socks(socket).serve(port, outlet, admission);
    }

    private void serve(ForwardedPort port, Outlet outlet, Slot admission) throws IOException, InterruptedException {
        Place target;
        try {
            agreeOnMethod();
            target = readTarget();
        } catch (Refusal refusal) {
            Logging.LOG.log(Level.INFO, () -> "refused a SOCKS client", refusal);
            part(refusal.reply);
            return;
        }
        try (Passage passage = outlet.begin(socket, target)) {
            forward(passage, List.of(port, target), outlet, admission);
        }
    }

    private void forward(Passage passage, List<?> parties, Outlet outlet, Slot admission)
            throws IOException, InterruptedException {
        Outlet.Asking asking;
        Answer.Status status;
        try {
            asking = outlet.ask(passage, parties, Outlet.OPEN_TIMEOUT);
            status = asking.awaitAnswer(() -> {});
        } catch (IOException e) {
            Logging.LOG.log(Level.INFO, () -> "cannot forward to " + passage.target(), e);
            part(reply(GENERAL_FAILURE));
            return;
        }
        if (status != Answer.Status.CONNECTED) {
            asking.stream().abort();
            part(reply(codeOf(status)));
            return;
        }
        try {
            write(reply(SUCCEEDED));
        } catch (IOException gone) {
            asking.stream().abort();
            throw gone;
        }
        asking.forward(socket).run(admission, null);
    }

    private void agreeOnMethod() throws IOException {
        byte[] none = {VERSION, NO_ACCEPTABLE_METHOD};
        if (read(1)[0] != VERSION) {
            throw new Refusal("it does not speak SOCKS5", none);
        }
        for (byte method : readCounted()) {
            if (method == NO_AUTHENTICATION) {
                write(new byte[] {VERSION, NO_AUTHENTICATION});
                return;
            }
        }
        throw new Refusal("it insists on authentication", none);
    }

    private Place readTarget() throws IOException {
        byte[] head = read(4);
        if (head[0] != VERSION) {
            throw new Refusal("its request is not SOCKS5", reply(GENERAL_FAILURE));
        }
        String host = switch (head[3]) {
            case IPV4 -> InetAddress.getByAddress(read(4)).getHostAddress();
            case IPV6 -> InetAddress.getByAddress(read(16)).getHostAddress();
            case NAME -> IpLiteral.withoutBrackets(new String(readCounted(), ISO_8859_1));
            default -> throw new Refusal("its kind of address is unknown", reply(ADDRESS_TYPE_NOT_SUPPORTED));
        };
        int port = Short.toUnsignedInt(ByteBuffer.wrap(read(2)).getShort());
        if (head[1] != CONNECT) {
            throw new Refusal("it asks for something other than CONNECT", reply(COMMAND_NOT_SUPPORTED));
        }
        try {
            return new Place.Port(host, port);
        } catch (IllegalArgumentException e) {
            throw new Refusal(String.valueOf(e.getMessage()), reply(HOST_UNREACHABLE));
        }
    }

    private static byte codeOf(Answer.Status status) {
        return switch (status) {
            case CONNECTED -> SUCCEEDED;
            case REFUSED -> CONNECTION_REFUSED;
            case NOT_ALLOWED -> NOT_ALLOWED;
            case UNREACHABLE -> HOST_UNREACHABLE;
            case UNSUPPORTED -> GENERAL_FAILURE;
        };
    }

    /** The address that the server dialled from is not known here, so it is all zeros. */
    private static byte[] reply(byte code) {
        return new byte[] {VERSION, code, 0, IPV4, 0, 0, 0, 0, 0, 0};
    }

    /** Closing over unread bytes would send a reset, which could cost the client the reply. */
    private void part(byte[] reply) throws IOException {
        write(reply);
        Sockets.endOutput(socket);
        deadline = Deadline.after(PARTING_TIMEOUT);
        try {
            while (true) {
                read(1024);
            }
        } catch (EOFException | SocketTimeoutException gone) {
            socket.close();
        }
    }

    private byte[] readCounted() throws IOException {
        return read(Byte.toUnsignedInt(read(1)[0]));
    }

    /** Takes no byte beyond these, since data may follow the request. */
    private byte[] read(int count) throws IOException {
        byte[] bytes = new byte[count];
        for (int filled = 0; filled < count; ) {
            if (deadline.hasPassed()) {
                throw new SocketTimeoutException("the SOCKS request took too long");
            }
            socket.socket().setSoTimeout((int) Math.max(1, deadline.left().toMillis()));
            int read = socket.socket().getInputStream().read(bytes, filled, count - filled);
            if (read < 0) {
                throw new EOFException("the SOCKS request was cut short");
            }
            filled += read;
        }
        return bytes;
    }

    private void write(byte[] bytes) throws IOException {
        socket.socket().getOutputStream().write(bytes);
    }
}
