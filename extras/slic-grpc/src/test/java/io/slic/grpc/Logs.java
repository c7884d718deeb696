package io.slic.grpc;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Keeps what both libraries log during a test, in place of printing it. */
final class Logs extends Handler implements BeforeEachCallback, AfterEachCallback {
    private static final Logger BOTH = Logger.getLogger("io");

    final List<LogRecord> records = new CopyOnWriteArrayList<>();

    @Override
    public void beforeEach(ExtensionContext test) {
        BOTH.setUseParentHandlers(false);
        BOTH.addHandler(this);
    }

    @Override
    public void afterEach(ExtensionContext test) {
        BOTH.removeHandler(this);
    }

    @Override
    public void publish(LogRecord record) {
        records.add(record);
    }

    @Override
    public void flush() {}

    @Override
    public void close() {}
}
