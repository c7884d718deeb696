package io.slic.grpc.internal;

import io.grpc.CallOptions;
import io.grpc.ClientStreamTracer;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StreamTracer;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/** One stream's tracers. One thread at a time reports each direction, and any may report the end. */
final class Tracers<T extends StreamTracer> {
    private final List<T> all;
    private final AtomicBoolean closed = new AtomicBoolean();
    private int sent;
    private int received;

    Tracers(List<T> all) {
        this.all = all;
    }

    static Tracers<ClientStreamTracer> ofClient(CallOptions options, int earlierAttempts, Metadata headers) {
        if (options.getStreamTracerFactories().isEmpty()) {
            return new Tracers<>(List.of());
        }
        var stream = ClientStreamTracer.StreamInfo.newBuilder()
                .setCallOptions(options)
                .setPreviousAttempts(Math.max(0, earlierAttempts))
                .build();
        return new Tracers<>(options.getStreamTracerFactories().stream()
                .map(factory -> factory.newClientStreamTracer(stream, headers))
                .toList());
    }

    List<T> all() {
        return all;
    }

    void onSent(long wireSize, long size) {
        int number = sent++;
        for (StreamTracer tracer : all) {
            tracer.outboundMessage(number);
            tracer.outboundUncompressedSize(size);
            tracer.outboundWireSize(wireSize);
            tracer.outboundMessageSent(number, wireSize, size);
        }
    }

    void onReceived(long wireSize, long size) {
        int number = received++;
        for (StreamTracer tracer : all) {
            tracer.inboundMessage(number);
            tracer.inboundWireSize(wireSize);
            tracer.inboundUncompressedSize(size);
            tracer.inboundMessageRead(number, wireSize, size);
        }
    }

    void onClosed(Status status) {
        if (!all.isEmpty() && !closed.getAndSet(true)) {
            all.forEach(tracer -> tracer.streamClosed(status));
        }
    }
}
