// An echo server and one call to it.
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTcp;

public class Hello {
    public static void main(String[] args) throws Exception {
        try (var server = SlicServer.builder().start(stream -> stream.input().transferTo(stream.output()));
                var connection = SlicTcp.connect(server.address());
                var stream = connection.openStream()) {
            stream.output().write("hello".getBytes());
            stream.output().close(); // The request is complete; the reply still flows.
            System.out.println(new String(stream.input().readAllBytes()));
        }
    }
}
