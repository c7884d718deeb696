package io.slic.rpc;

import static java.util.Objects.requireNonNull;

import io.slic.internal.support.PeerText;
import io.slic.rpc.internal.wire.StandardFields;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Where a request stands in a distributed trace, in the terms of W3C Trace Context, which OpenTelemetry's propagators
 * read and write. It is immutable, and nothing blocks.
 *
 * @param traceParent {@code 00-}, then the trace ID, the span ID and the flags in lower-case hex, joined by hyphens
 * @param traceState the W3C tracestate, which may be empty
 * @param baggage names and values; a name may repeat, and a receiver keeps the first 64
 */
public record TraceContext(String traceParent, String traceState, List<Map.Entry<String, String>> baggage) {
    private static final Pattern TRACE_PARENT = Pattern.compile("00-[0-9a-f]{32}-[0-9a-f]{16}-[0-9a-f]{2}");

    /**
     * Makes one.
     *
     * @param traceParent the W3C traceparent
     * @param traceState the W3C tracestate
     * @param baggage the baggage, which is copied
     * @throws IllegalArgumentException if the W3C traceparent has another form
     */
    public TraceContext {
        if (!TRACE_PARENT.matcher(traceParent).matches()) {
            throw new IllegalArgumentException(
                    "'" + PeerText.escape(traceParent) + "' is not a traceparent of version 00");
        }
        requireNonNull(traceState, "traceState");
        baggage = baggage.stream()
                .map(entry -> Map.entry(entry.getKey(), entry.getValue()))
                .toList();
    }

    /** A later version keeps these parts, as W3C prescribes. */
    static TraceContext of(StandardFields.Trace trace) {
        String hex = HexFormat.of().formatHex(trace.parent());
        String parent = String.join("-", "00", hex.substring(2, 34), hex.substring(34, 50), hex.substring(50));
        return new TraceContext(parent, trace.state(), trace.baggage());
    }

    byte[] encode() {
        byte[] parent = HexFormat.of().parseHex(traceParent.replace("-", ""));
        return StandardFields.encodeTrace(new StandardFields.Trace(parent, traceState, baggage));
    }
}
