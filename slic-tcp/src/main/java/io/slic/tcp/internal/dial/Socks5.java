package io.slic.tcp.internal.dial;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.slic.internal.spi.Step;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.UnknownHostException;

/** The CONNECT command of RFC 1928, with the user name and password of RFC 1929. */
final class Socks5 {
    static final int MAX_FIELD = 255;

    private static final byte VERSION = 5;
    private static final byte NO_LOGIN = 0;
    private static final byte PASSWORD_LOGIN = 2;
    private static final byte LOGIN_VERSION = 1;
    private static final byte CONNECT = 1;
    private static final byte IPV4 = 1;
    private static final byte NAME = 3;
    private static final byte IPV6 = 4;
    private static final int PORT_SIZE = 2;

    private final ProxyServer proxy;
    private final String host;
    private final int port;

    Socks5(ProxyServer proxy, String host, int port) {
        this.proxy = proxy;
        this.host = host;
        this.port = port;
    }

    Step begin() {
        byte[] offer = proxy.hasCredentials()
                ? new byte[] {VERSION, 2, NO_LOGIN, PASSWORD_LOGIN}
                : new byte[] {VERSION, 1, NO_LOGIN};
        return Step.ask(offer, 2, this::onMethod);
    }

    private Step onMethod(byte[] answer) throws IOException {
        checkVersion(answer);
        if (answer[1] == NO_LOGIN) {
            return connect();
        }
        if (!proxy.hasCredentials()) {
            throw proxy.credentialsRefused("");
        }
        if (answer[1] != PASSWORD_LOGIN) {
            throw new ProxyRefusedException(proxy + " wants a login other than by user name and password");
        }
        var login = new ByteArrayOutputStream();
        login.write(LOGIN_VERSION);
        writeField(login, proxy.user());
        writeField(login, proxy.password());
        return Step.ask(login.toByteArray(), 2, this::onLogin);
    }

    private Step onLogin(byte[] answer) throws IOException {
        if (answer[1] != 0) {
            throw proxy.credentialsRefused("");
        }
        return connect();
    }

    private Step connect() throws UnknownHostException {
        var request = new ByteArrayOutputStream();
        request.writeBytes(new byte[] {VERSION, CONNECT, 0});
        InetAddress address = IpLiteral.parse(host);
        if (address != null) {
            byte[] literal = address.getAddress();
            request.write(literal.length == 4 ? IPV4 : IPV6);
            request.writeBytes(literal);
        } else {
            request.write(NAME);
            writeField(request, host.getBytes(US_ASCII));
        }
        request.write(port >> 8);
        request.write(port);
        return Step.ask(request.toByteArray(), 2, this::onReply);
    }

    /** The code is judged before the rest is read, because some proxies hang up after it. */
    private Step onReply(byte[] answer) throws IOException {
        checkVersion(answer);
        String failed = proxy + " did not connect to " + IpLiteral.authority(host, port) + ": ";
        return switch (answer[1]) {
            case 0 -> Step.read(2, this::skipBoundAddress);
            case 2 -> throw new ProxyRefusedException(failed + "its rules do not allow it");
            case 3 -> throw new ConnectException(failed + "network unreachable");
            case 4 -> throw new ConnectException(failed + "host unreachable");
            case 5 -> throw new ConnectException(failed + "connection refused");
            case 6 -> throw new ConnectException(failed + "timed out");
            case 7 -> throw new ProxyRefusedException(failed + "it does not support CONNECT");
            case 8 -> throw new ProxyRefusedException(failed + "it does not support this kind of address");
            default -> throw new ConnectException(failed + "error " + Byte.toUnsignedInt(answer[1]));
        };
    }

    private Step skipBoundAddress(byte[] reservedAndType) throws IOException {
        return switch (reservedAndType[1]) {
            case IPV4 -> skip(4);
            case IPV6 -> skip(16);
            case NAME -> Step.read(1, size -> skip(Byte.toUnsignedInt(size[0])));
            default -> throw notSocks();
        };
    }

    private static Step skip(int addressSize) {
        return Step.read(addressSize + PORT_SIZE, ignored -> null);
    }

    private void checkVersion(byte[] answer) throws ProxyRefusedException {
        if (answer[0] != VERSION) {
            throw notSocks();
        }
    }

    private ProxyRefusedException notSocks() {
        return new ProxyRefusedException(proxy + " did not answer in SOCKS5");
    }

    private static void writeField(ByteArrayOutputStream message, byte[] field) {
        message.write(field.length);
        message.writeBytes(field);
    }
}
