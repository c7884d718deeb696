// A server that pushes events to each client, one unidirectional stream for each event.
import static java.nio.charset.StandardCharsets.UTF_8;

import io.slic.SlicConnection;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTcp;
import java.io.IOException;

public class ServerPush {
    public static void main(String[] args) throws Exception {
        try (var server = SlicServer.builder()
                        .onConnection(connection -> Thread.startVirtualThread(() -> push(connection)))
                        .start(stream -> stream.abort());
                var connection = SlicTcp.connect(server.address())) {
            for (int i = 0; i < 3; i++) {
                try (var event = connection.acceptStream()) {
                    System.out.println(new String(event.input().readAllBytes(), UTF_8));
                }
            }
        }
    }

    private static void push(SlicConnection connection) {
        for (int i = 1; i <= 3; i++) {
            // This waits when the client has too many events unread.
            try (var event = connection.openUnidirectionalStream()) {
                event.output().write(("event " + i).getBytes(UTF_8));
            } catch (IOException clientGone) {
                return;
            }
        }
    }
}
