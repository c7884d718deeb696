package io.slic.grpc;

import static io.slic.grpc.TestService.request;
import static io.slic.grpc.TestService.response;
import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.MethodDescriptor;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import io.grpc.testing.protobuf.SimpleRequest;
import io.grpc.testing.protobuf.SimpleResponse;
import io.grpc.testing.protobuf.SimpleServiceGrpc;
import io.slic.SlicConnection;
import io.slic.SlicOptions;
import io.slic.rpc.RpcConnection;
import io.slic.testkit.DuplexPair;
import io.slic.testkit.Frame;
import io.slic.testkit.ScriptedPeer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Plays each side of IceRPC's recorded Protobuf calls at our other side. Their messages are one string, as ours are. */
class RecordingTest {
    private static final HexFormat HEX = HexFormat.of();
    private static final Path RECORDING =
            Path.of(System.getProperty("slic.root"), "extras/slic-rpc/src/test/resources/captures/protobuf.txt");
    private static final long BROKEN_CALL = 20;

    /** The key and the empty value of the field by which our client announces itself. */
    private static final String OUR_FIELD = "0200280100";

    private static final MethodDescriptor<SimpleRequest, SimpleResponse> UPPER =
            named("Upper", SimpleServiceGrpc.getUnaryRpcMethod());
    private static final MethodDescriptor<SimpleRequest, SimpleResponse> SPLIT =
            named("Split", SimpleServiceGrpc.getServerStreamingRpcMethod());
    private static final MethodDescriptor<SimpleRequest, SimpleResponse> JOIN =
            named("Join", SimpleServiceGrpc.getClientStreamingRpcMethod());
    private static final MethodDescriptor<SimpleRequest, SimpleResponse> UPPER_EACH =
            named("UpperEach", SimpleServiceGrpc.getBidiStreamingRpcMethod());

    @RegisterExtension
    final Logs logs = new Logs();

    private final Map<Long, String> recorded = new HashMap<>();
    private final Map<Long, String> ours = new HashMap<>();
    private final Set<String> ourFrames = new HashSet<>();
    private final CompletableFuture<Boolean> mayBreak = new CompletableFuture<>();

    @Test
    void ourServiceAnswersAsIceRpcDid() throws Exception {
        try (var link = DuplexPair.inMemory();
                var peer = ScriptedPeer.client(link.client())) {
            var opening = new FutureTask<>(() -> RpcConnection.open(
                    SlicConnection.server(link.server(), SlicOptions.defaults()), GrpcHandler.of(words())));
            Thread.ofVirtual().start(opening);
            play(peer, "server");
            opening.get().slic().abort();
        }
        assertThat(recorded).hasSize(6);
        recorded.forEach((id, bytes) -> assertThat(split(ours.get(id))).isEqualTo(split(bytes)));
    }

    @Test
    void ourStubsAskAsIceRpcDid() throws Exception {
        try (var link = DuplexPair.inMemory();
                var peer = ScriptedPeer.server(link.server())) {
            var calling = new FutureTask<>(() -> {
                var connection = RpcConnection.open(SlicConnection.client(link.client(), SlicOptions.defaults()));
                callWords(GrpcChannel.of(connection));
                return connection;
            });
            Thread.ofVirtual().start(calling);
            play(peer, "client");
            calling.get().slic().abort();
        }
        assertThat(recorded).hasSize(6);
        recorded.forEach((id, bytes) -> {
            List<String> theirs = split(bytes);
            List<String> mine = split(ours.get(id));
            assertThat(mine.getLast()).isEqualTo(theirs.getLast());
            assertThat(mine.getFirst())
                    .contains(OUR_FIELD)
                    .satisfies(header -> assertThat(header.replace(OUR_FIELD, ""))
                            .isEqualTo(
                                    id == 0
                                            ? theirs.getFirst().replaceAll("041000$", "081000")
                                            : theirs.getFirst().replaceAll("00$", "04")));
        });
    }

    private void callWords(Channel channel) throws InterruptedException {
        var idempotent = UPPER.toBuilder().setIdempotent(true).build();
        assertThat(ClientCalls.blockingUnaryCall(channel, idempotent, CallOptions.DEFAULT, request("hi")))
                .isEqualTo(response("HI"));
        assertThat(ClientCalls.blockingUnaryCall(channel, UPPER, CallOptions.DEFAULT, request("")))
                .isEqualTo(response(""));
        assertThat(ClientCalls.blockingServerStreamingCall(channel, SPLIT, CallOptions.DEFAULT, request("a b")))
                .toIterable()
                .containsExactly(response("a"), response("b"));

        var joined = new Received<SimpleResponse>();
        var parts = ClientCalls.asyncClientStreamingCall(channel.newCall(JOIN, CallOptions.DEFAULT), joined);
        parts.onNext(request("c"));
        parts.onNext(request("d"));
        parts.onCompleted();
        assertThat(joined.code()).isEqualTo(Status.Code.OK);
        assertThat(joined.messages).containsExactly(response("c d"));

        var each = new Received<SimpleResponse>();
        var words = ClientCalls.asyncBidiStreamingCall(channel.newCall(UPPER_EACH, CallOptions.DEFAULT), each);
        words.onNext(request("e"));
        assertThat(each.next()).isEqualTo(response("E"));
        words.onNext(request("f"));
        words.onCompleted();
        assertThat(each.next()).isEqualTo(response("F"));
        assertThat(each.code()).isEqualTo(Status.Code.OK);

        var broken = new Received<SimpleResponse>();
        ClientCalls.asyncServerStreamingCall(channel.newCall(SPLIT, CallOptions.DEFAULT), request("!"), broken);
        assertThat(broken.code()).isEqualTo(Status.Code.INTERNAL);
    }

    private ServerServiceDefinition words() {
        return ServerServiceDefinition.builder("demo.Words")
                .addMethod(UPPER, ServerCalls.asyncUnaryCall((word, out) -> {
                    out.onNext(upper(word));
                    out.onCompleted();
                }))
                .addMethod(SPLIT, ServerCalls.asyncServerStreamingCall(this::splitWords))
                .addMethod(JOIN, ServerCalls.asyncClientStreamingCall(out -> {
                    List<String> parts = new ArrayList<>();
                    return Received.observer(part -> parts.add(part.getRequestMessage()), () -> {
                        out.onNext(response(String.join(" ", parts)));
                        out.onCompleted();
                    });
                }))
                .addMethod(
                        UPPER_EACH,
                        ServerCalls.asyncBidiStreamingCall(
                                out -> Received.observer(word -> out.onNext(upper(word)), out::onCompleted)))
                .build();
    }

    private void splitWords(SimpleRequest text, StreamObserver<SimpleResponse> out) {
        if (text.getRequestMessage().equals("!")) {
            out.onNext(response("a"));
            mayBreak.join();
            out.onError(Status.ABORTED.asException());
        } else {
            List.of(text.getRequestMessage().split(" ", -1)).forEach(word -> out.onNext(response(word)));
            out.onCompleted();
        }
    }

    /** Sends the peer's frames, each once our side has come as far as the recorded one had. Stops at the shutdown. */
    private void play(ScriptedPeer peer, String ourRole) throws IOException {
        List<String> lines = Files.readAllLines(RECORDING);
        for (String line : lines.subList(1, lines.size())) {
            String[] words = line.split("[ =]", -1);
            long id = words.length > 5 && words[4].equals("id") ? Long.parseLong(words[5]) : -1;
            if (id == 2 && ours.containsKey(BROKEN_CALL)) {
                return;
            } else if (!words[0].equals(ourRole)) {
                peer.sendRaw(HEX.parseHex(words[1]));
            } else if (id < 0) {
                peer.next();
            } else if (words[3].equals("StreamWritesClosed")) {
                while (!ours.get(id).endsWith("0a0161")) {
                    receive(peer);
                }
                mayBreak.complete(true);
                awaitFrame(peer, Frame.Type.STREAM_WRITES_CLOSED + " " + id);
            } else if (id % 4 == 0 && words.length > 7) {
                String data = words[1].substring(words[1].length() - 2 * Integer.parseInt(words[7]));
                recorded.merge(id, data, String::concat);
                awaitFrame(peer, (words[3].equals("StreamLast") ? Frame.Type.STREAM_LAST : "data") + " " + id);
            }
        }
    }

    private void awaitFrame(ScriptedPeer peer, String name) throws IOException {
        while (!ourFrames.contains(name)) {
            receive(peer);
        }
    }

    private void receive(ScriptedPeer peer) throws IOException {
        Frame frame = peer.next();
        if (frame.type() == Frame.Type.STREAM || frame.type() == Frame.Type.STREAM_LAST) {
            ours.merge(frame.streamId(), HEX.formatHex(frame.data()), String::concat);
            ourFrames.add("data " + frame.streamId());
        }
        if (frame.type().name().startsWith("STREAM")) {
            ourFrames.add(frame.type() + " " + frame.streamId());
        }
    }

    /** The header and the payload, since the header's size may be padded. */
    private static List<String> split(String stream) {
        int first = HexFormat.fromHexDigits(stream, 0, 2);
        int start = 2 << (first & 3);
        int end = start + 2 * (first >> 2);
        return List.of(stream.substring(start, end), stream.substring(end));
    }

    private static SimpleResponse upper(SimpleRequest word) {
        return response(word.getRequestMessage().toUpperCase(Locale.ROOT));
    }

    private static <I, O> MethodDescriptor<I, O> named(String name, MethodDescriptor<I, O> method) {
        return method.toBuilder().setFullMethodName("demo.Words/" + name).build();
    }
}
