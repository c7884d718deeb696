package io.slic.tcp.internal.tls;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Collects what this package logs, in place of printing it. */
final class TlsLog implements BeforeEachCallback, AfterEachCallback {
    private final Logger logger = Logger.getLogger(Credentials.LOG.getName());
    private final List<LogRecord> records = new CopyOnWriteArrayList<>();

    @Override
    public void beforeEach(ExtensionContext context) {
        logger.setLevel(Level.INFO);
        logger.setFilter(record -> !records.add(record));
    }

    @Override
    public void afterEach(ExtensionContext context) {
        logger.setFilter(null);
        logger.setLevel(null);
    }

    /** Blocks until the lines that have been logged so far have arrived. */
    List<String> warnings() {
        String marker = "marker " + System.nanoTime();
        Credentials.LOG.log(System.Logger.Level.INFO, marker);
        await().pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(1))
                .until(() ->
                        records.stream().anyMatch(record -> record.getMessage().equals(marker)));
        return records.stream()
                .filter(record -> record.getLevel().equals(Level.WARNING))
                .map(LogRecord::getMessage)
                .toList();
    }
}
