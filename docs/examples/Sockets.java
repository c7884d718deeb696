// A java.net.Socket and a ServerSocket whose connection is a Slic stream. The server speaks first.
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.slic.socket.SlicServerSocketFactory;
import io.slic.socket.SlicSocketFactory;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import java.net.ServerSocket;
import java.net.Socket;

public class Sockets {
    public static void main(String[] args) throws Exception {
        String greeting;
        var serverSockets = SlicServerSocketFactory.create();
        try (var server = SlicServer.builder().start(serverSockets);
                var client = SlicClient.builder().addAddress(server.address()).build();
                ServerSocket listener = serverSockets.createServerSocket(25);
                Socket socket = SlicSocketFactory.of(client).createSocket("mail", 25);
                Socket accepted = listener.accept()) {
            accepted.getOutputStream().write("220 ready".getBytes(US_ASCII));
            accepted.shutdownOutput();
            greeting = new String(socket.getInputStream().readAllBytes(), US_ASCII);
        }
        if (!greeting.equals("220 ready")) {
            throw new AssertionError(greeting);
        }
        System.out.println(greeting);
    }
}
