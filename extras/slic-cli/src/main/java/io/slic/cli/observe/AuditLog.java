package io.slic.cli.observe;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import io.slic.SlicConnection;
import io.slic.cli.console.LineQueue;
import io.slic.cli.console.Logging;
import io.slic.cli.flags.Addresses;
import io.slic.cli.tunnel.Passage;
import io.slic.cli.tunnel.PeerName;
import io.slic.internal.support.Deadline;
import io.slic.tcp.internal.forward.Endpoint;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;

/**
 * Appends a line of JSON for each decision and each end. The file is opened anew for each batch of lines, so it may be
 * moved, removed or emptied at any time. Any thread may use it, and only opening and closing block.
 */
public final class AuditLog implements Passage.Observer, AutoCloseable {
    private static final int MOST_CHARACTERS_WAITING = 4 << 20;
    private static final Duration LAST_CHANCE = Duration.ofSeconds(5);

    /** Nothing but ASCII, so that no character of a peer's can turn a terminal's text around. */
    private static final JsonFactory JSON =
            JsonFactory.builder().enable(JsonWriteFeature.ESCAPE_NON_ASCII).build();

    private interface Fields {
        void write(JsonGenerator json) throws IOException;
    }

    private final Path file;
    private final LineQueue lines;
    private boolean failing;

    public AuditLog(Path file) throws IOException {
        this.file = file;
        try {
            append("");
        } catch (IOException unwritable) {
            throw new IOException("cannot write the audit log", unwritable);
        }
        this.lines = LineQueue.start("slic-audit", MOST_CHARACTERS_WAITING, this::write);
    }

    @Override
    public void onDecided(Passage passage) {
        lines.add(line("decision", json -> describe(passage, json)));
    }

    @Override
    public void onEnded(Passage passage) {
        lines.add(line("end", json -> {
            describe(passage, json);
            json.writeNumberField("bytes_from_client", passage.bytesFromPeer());
            json.writeNumberField("bytes_to_client", passage.bytesToPeer());
            json.writeNumberField("duration_ms", passage.age().toMillis());
            json.writeBooleanField("clean", passage.isWhole());
        }));
    }

    @Override
    public void close() {
        lines.flush(Deadline.after(LAST_CHANCE));
    }

    private static void describe(Passage passage, JsonGenerator json) throws IOException {
        json.writeNumberField("id", passage.number());
        json.writeStringField("kind", passage.kind().name().toLowerCase(Locale.ROOT));
        json.writeStringField(
                "client",
                passage.peer().flatMap(peer -> PeerName.of(peer).first()).orElse(""));
        json.writeStringField(
                "address",
                passage.peer()
                        .flatMap(SlicConnection::remoteAddress)
                        .map(Addresses::format)
                        .orElse(""));
        json.writeStringField("target", passage.target().toString());
        json.writeStringField("result", passage.status().toString());
        if (!passage.origin().equals(Endpoint.NONE) && passage.kind() != Passage.Kind.LISTEN) {
            json.writeStringField("origin", passage.origin().toString());
        }
    }

    private static String line(String event, Fields fields) {
        var text = new StringWriter();
        try (JsonGenerator json = JSON.createGenerator(text)) {
            json.writeStartObject();
            json.writeStringField(
                    "time", Instant.now().truncatedTo(ChronoUnit.MILLIS).toString());
            json.writeStringField("event", event);
            fields.write(json);
            json.writeEndObject();
        } catch (IOException impossible) {
            throw new UncheckedIOException(impossible);
        }
        return text + "\n";
    }

    private void write(List<String> batch, long dropped) throws IOException {
        try {
            append(String.join("", batch)
                    + (dropped == 0 ? "" : line("lost", json -> json.writeNumberField("lines", dropped))));
            failing = false;
        } catch (IOException unwritable) {
            if (!failing) {
                Logging.LOG.log(Level.WARNING, "cannot write the audit log, so its lines are being lost", unwritable);
            }
            failing = true;
            throw unwritable;
        }
    }

    private void append(String text) throws IOException {
        Files.writeString(file, text, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    }
}
