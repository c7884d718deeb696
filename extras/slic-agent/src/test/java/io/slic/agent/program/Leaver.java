package io.slic.agent.program;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.channels.AsynchronousSocketChannel;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;

/** Writes to a port in every way that an exit could cut short, and leaves as its second argument says. */
public final class Leaver {
    public static final int BYTES = 1_000_000;
    public static final int CONNECTIONS = 8;

    private Leaver() {}

    public static void main(String[] arguments) throws Exception {
        var address = new InetSocketAddress(InetAddress.getAllByName("only.test")[0], Integer.parseInt(arguments[0]));
        var neverClosed = socket(address);
        var channelNeverClosed = SocketChannel.open(address).socket();
        complainOfAnyEnd(neverClosed.getInputStream());
        complainOfAnyEnd(channelNeverClosed.getInputStream());
        var asynchronous = AsynchronousSocketChannel.open();
        asynchronous.connect(address).get();
        var forTheHook = socket(address);
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            try {
                write(socket(address).getOutputStream());
                write(SocketChannel.open(address).socket().getOutputStream());
                write(forTheHook.getOutputStream());
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
        }));
        write(neverClosed.getOutputStream());
        write(channelNeverClosed.getOutputStream());
        write(Channels.newOutputStream(asynchronous));
        write(socket(address).getOutputStream()).close();
        write(SocketChannel.open(address).socket().getOutputStream()).close();
        if (arguments[1].equals("exit")) {
            System.exit(0);
        }
    }

    private static Socket socket(InetSocketAddress address) throws IOException {
        return new Socket(address.getAddress(), address.getPort());
    }

    private static OutputStream write(OutputStream output) throws IOException {
        output.write(new byte[BYTES]);
        return output;
    }

    private static void complainOfAnyEnd(InputStream input) {
        Thread.ofPlatform().daemon().start(() -> {
            try {
                System.err.println("a daemon read " + input.read());
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
        });
    }
}
