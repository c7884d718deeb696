import io.slic.SlicStream;
import io.slic.StreamHandler;
import io.slic.tcp.SlicClient;
import io.slic.tcp.SlicServer;
import io.slic.tcp.WebSocketAddress;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;

/** A connection that can outlive its socket, here inside a WebSocket. */
public class Resuming {
    public static void main(String[] args) throws IOException {
        StreamHandler echo = stream -> stream.input().transferTo(stream.output());
        var address = WebSocketAddress.of(URI.create("ws://127.0.0.1:0/slic"));

        var serving = SlicServer.builder().resumeWithin(Duration.ofMinutes(5));
        var dialling = SlicClient.builder().resumeWithin(Duration.ofMinutes(5));

        try (var server = serving.bind(address).start(echo);
                var client = dialling.addAddress(server.address()).build();
                SlicStream stream = client.openStream(Duration.ofSeconds(10))) {
            stream.output().write(42);
            System.out.println(stream.input().read());
            System.out.println("resumable: " + stream.connection().statistics().isResumable());
        }
    }
}
