package io.slic.internal.protocol;

import static io.slic.internal.wire.TestWire.CLOSE;
import static io.slic.internal.wire.TestWire.CREDIT_RETURN;
import static io.slic.internal.wire.TestWire.STREAM;
import static io.slic.internal.wire.TestWire.WINDOW;
import static io.slic.internal.wire.TestWire.WRITES_CLOSED;
import static io.slic.internal.wire.TestWire.frame;
import static io.slic.internal.wire.TestWire.join;
import static io.slic.internal.wire.TestWire.number;

import io.slic.internal.wire.Parameters;
import io.slic.internal.wire.TestWire;
import io.slic.internal.wire.TestWire.Raw;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** Checks one side's output against the limits that its peer stated, by the second codec and its own arithmetic. */
final class WireAuditor {
    private final Parameters limits;
    private final Map<Long, Long> granted = new HashMap<>();
    private final Map<Long, Long> sent = new HashMap<>();
    private final Set<Long> ended = new HashSet<>();
    private final Set<Long> aborted = new HashSet<>();
    private final Map<Long, Long> flights = new HashMap<>();
    private final long initialWindow;
    private final long firstFlight;
    private long connectionCredit;
    private byte[] partial = new byte[0];
    private boolean closed;

    WireAuditor(Parameters peerLimits, boolean connectionCredit) {
        limits = peerLimits;
        initialWindow = connectionCredit ? 0 : limits.initialWindow();
        firstFlight = connectionCredit ? limits.creditTerms().firstFlight() : 0;
    }

    void audit(byte[] bytes, WireAuditor reverse) {
        ByteBuffer input = ByteBuffer.wrap(partial.length == 0 ? bytes : join(partial, bytes));
        for (Raw frame : TestWire.split(input)) {
            if (frame.type() == TestWire.BYTES_ACK) {
                continue;
            }
            Simulation.require(!closed, "a frame after Close");
            closed = frame.type() == CLOSE;
            if (frame.type() == WINDOW) {
                reverse.granted.merge(frame.firstNumber(), frame.secondNumber(), Long::sum);
            } else if (frame.type() == CREDIT_RETURN) {
                granted.merge(frame.firstNumber(), -frame.secondNumber(), Long::sum);
                long id = frame.firstNumber();
                flights.put(id, Math.min(firstFlight, flights.getOrDefault(id, firstFlight) + frame.secondNumber()));
            } else if (frame.type() == TestWire.INITIALIZE || frame.type() == TestWire.ACK) {
                reverse.connectionCredit = frame.parameters().getOrDefault(TestWire.EXTENSION_KEY + 1, 0L);
            } else if (frame.type() == TestWire.CONNECTION_WINDOW) {
                reverse.connectionCredit += frame.firstNumber();
            } else if (frame.type() == TestWire.CONNECTION_RETURN) {
                connectionCredit -= frame.firstNumber();
            } else if (frame.isData() || frame.type() == WRITES_CLOSED) {
                auditWrite(frame, frame.firstNumber());
            }
        }
        partial = Arrays.copyOfRange(input.array(), input.position(), input.limit());
    }

    private void auditWrite(Raw frame, long id) {
        boolean cancelsCall = frame.type() == WRITES_CLOSED && aborted.add(id) && (id & 2) == 0;
        Simulation.require(!ended.contains(id) || cancelsCall, "a stream goes on after its end");
        if (frame.type() != STREAM && frame.type() != TestWire.DRAW) {
            ended.add(id);
        }
        if (frame.isData()) {
            int length = frame.body().length - number(id).length;
            Simulation.require(length <= limits.maxFrameSize(), "a frame above the peer's maximum");
            if (frame.type() >= TestWire.DRAW) {
                auditDraw(id, length);
            } else {
                long total = sent.merge(id, (long) length, Long::sum);
                Simulation.require(total <= initialWindow + granted.getOrDefault(id, 0L), "data above the credit");
            }
        }
    }

    private void auditDraw(long id, int length) {
        long flight = flights.getOrDefault(id, firstFlight);
        connectionCredit -= length;
        Simulation.require(flight > 0 && length <= flight, "data above the first flight");
        Simulation.require(connectionCredit >= 0, "data above the connection's credit");
        flights.put(id, length == 0 ? 0 : flight - length);
    }
}
