package io.slic.internal.support;

import java.lang.System.Logger.Level;
import java.time.ZoneId;
import java.util.ResourceBundle;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A logger for threads that do I/O or keep time. The application's log handlers may block, so they run on one thread of
 * their own, which gets the lines in order. Any thread may log, and that neither blocks nor throws.
 */
public final class DeferredLogger implements System.Logger {
    /** The library's main log. */
    public static final System.Logger LOG = new DeferredLogger("io.slic");

    /** Further lines are counted and dropped. */
    static final int MOST_WAITING = 16_384;

    private static final BlockingPool WRITER = new BlockingPool("slic-log", 1);

    private static final AtomicInteger DROPPED = new AtomicInteger();

    static {
        // The first line may say that descriptors have run out. If its time stamp were the first to need the JDK's file
        // of time zones, they would stay broken for the whole process.
        var unused = ZoneId.systemDefault().getRules();
    }

    private final System.Logger target;

    public DeferredLogger(String name) {
        this.target = System.getLogger(name);
    }

    @Override
    public String getName() {
        return target.getName();
    }

    @Override
    public boolean isLoggable(Level level) {
        return target.isLoggable(level);
    }

    /** The message is made on the log's thread. */
    @Override
    public void log(Level level, Supplier<String> message) {
        log(level, message, null);
    }

    @Override
    public void log(Level level, Supplier<String> message, @Nullable Throwable thrown) {
        try {
            if (isLoggable(level)) {
                enqueue(() -> target.log(level, message.get(), thrown));
            }
        } catch (RuntimeException | Error noMemory) {
            DROPPED.incrementAndGet();
        }
    }

    @Override
    public void log(Level level, @Nullable ResourceBundle bundle, String message, @Nullable Throwable thrown) {
        log(level, () -> message, thrown);
    }

    @Override
    public void log(Level level, @Nullable ResourceBundle bundle, String format, Object @Nullable ... parameters) {
        if (parameters != null && parameters.length > 0) {
            throw new UnsupportedOperationException("the library's log lines have no parameters");
        }
        log(level, () -> format, null);
    }

    private static void enqueue(Runnable line) {
        if (WRITER.backlog() >= MOST_WAITING) {
            DROPPED.incrementAndGet();
            return;
        }
        WRITER.execute(() -> {
            try {
                line.run();
            } catch (RuntimeException | Error handlerFailed) {
                // There is nowhere else to say so.
            }
            int dropped = WRITER.backlog() == 0 ? DROPPED.getAndSet(0) : 0;
            if (dropped > 0) {
                LOG.log(Level.WARNING, () -> dropped + " log lines were dropped, for want of time or memory");
            }
        });
    }
}
