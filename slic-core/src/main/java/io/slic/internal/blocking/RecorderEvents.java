package io.slic.internal.blocking;

import io.slic.internal.protocol.Counters;
import io.slic.internal.protocol.Ending;
import io.slic.internal.protocol.Engine;
import io.slic.internal.spi.Link;
import jdk.jfr.Category;
import jdk.jfr.DataAmount;
import jdk.jfr.Description;
import jdk.jfr.Event;
import jdk.jfr.FlightRecorder;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.StackTrace;
import jdk.jfr.Threshold;
import org.jspecify.annotations.Nullable;

/** Flight Recorder events. No class of {@code jdk.jfr} is loaded where that module is absent. */
public final class RecorderEvents {
    private static final boolean PRESENT = ModuleLayer.boot()
            .findModule("jdk.jfr")
            .filter(RecorderEvents.class.getModule()::canRead)
            .isPresent();

    /** A wait that is being timed. */
    interface Wait {
        void finish();
    }

    private RecorderEvents() {}

    static @Nullable Wait beginStall(String connection, String awaited) {
        return isRecording() ? StallEvent.begin(connection, awaited) : null;
    }

    static @Nullable Wait beginSuspension(String connection, String cause) {
        return isRecording() ? SuspensionEvent.begin(connection, cause) : null;
    }

    static void end(@Nullable Wait wait) {
        if (wait != null) {
            wait.finish();
        }
    }

    static void connectionOpened(String connection, Link link) {
        if (isRecording()) {
            OpenedEvent.commit(
                    connection, link.remoteAddress().map(Object::toString).orElse(""));
        }
    }

    /** The reason is the public name of the cause's kind. */
    public static void connectionEnded(BlockingConnection connection, String reason, Ending cause) {
        if (isRecording()) {
            EndedEvent.commit(connection.name(), reason, cause, connection.get(Engine::counters));
        }
    }

    /** Loading an event class starts part of the recorder, which would slow every program's first connection. */
    private static boolean isRecording() {
        return PRESENT && FlightRecorder.isInitialized();
    }

    @Name("io.slic.Stall")
    @Label("Slic Stall")
    @Description("An open waited for a slot, or a write for credit or for the transport")
    @Category("Slic")
    @Threshold("20 ms")
    static final class StallEvent extends Event implements Wait {
        @Label("Connection")
        String connection = "";

        @Label("Waited For")
        String awaited = "";

        static Wait begin(String connection, String awaited) {
            var event = new StallEvent();
            event.connection = connection;
            event.awaited = awaited;
            event.begin();
            return event;
        }

        @Override
        public void finish() {
            commit();
        }
    }

    @Name("io.slic.Suspension")
    @Label("Slic Suspension")
    @Description("A connection waited for a new socket")
    @Category("Slic")
    @StackTrace(false)
    static final class SuspensionEvent extends Event implements Wait {
        @Label("Connection")
        String connection = "";

        @Label("Cause")
        String cause = "";

        static Wait begin(String connection, String cause) {
            var event = new SuspensionEvent();
            event.connection = connection;
            event.cause = cause;
            event.begin();
            return event;
        }

        @Override
        public void finish() {
            commit();
        }
    }

    @Name("io.slic.ConnectionOpened")
    @Label("Slic Connection Opened")
    @Category("Slic")
    static final class OpenedEvent extends Event {
        @Label("Connection")
        String connection = "";

        @Label("Peer")
        String peer = "";

        static void commit(String connection, String peer) {
            var event = new OpenedEvent();
            event.connection = connection;
            event.peer = peer;
            event.commit();
        }
    }

    @Name("io.slic.ConnectionEnded")
    @Label("Slic Connection Ended")
    @Category("Slic")
    @StackTrace(false)
    static final class EndedEvent extends Event {
        @Label("Connection")
        String connection = "";

        @Label("Reason")
        String reason = "";

        @Label("Message")
        @Nullable
        String message;

        @Label("Streams")
        long streams;

        @Label("Bytes Sent")
        @DataAmount
        long bytesSent;

        @Label("Bytes Received")
        @DataAmount
        long bytesReceived;

        static void commit(String connection, String reason, Ending cause, Counters totals) {
            var event = new EndedEvent();
            event.connection = connection;
            event.reason = reason;
            event.message = cause.message();
            event.streams = totals.totalStreams;
            event.bytesSent = totals.bytesSent;
            event.bytesReceived = totals.bytesReceived;
            event.commit();
        }
    }
}
