package io.slic.internal.io;

import static java.util.Objects.requireNonNull;

import io.slic.internal.spi.Link;
import io.slic.internal.support.DeferredLogger;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.concurrent.ThreadFactory;

/** Moves one connection's bytes over one link. */
public abstract class LinkDriver extends Driver {
    final Link link;
    final FrameReader frameReader;
    public final FrameWriter frameWriter;

    LinkDriver(GuardedEngine guard, Link link, Runnable onReleased) {
        super(guard, onReleased);
        this.link = link;
        this.frameReader = new FrameReader(this, link);
        this.frameWriter = new FrameWriter(this, link);
    }

    final void closeLink() {
        try {
            link.close();
        } catch (IOException | RuntimeException failure) {
            DeferredLogger.LOG.log(Level.DEBUG, () -> guard.name + " could not close its transport", failure);
        }
    }

    final Thread newThread(ThreadFactory factory, String job, Runnable loop) {
        Thread thread = requireNonNull(factory.newThread(loop), "the thread factory made no thread");
        thread.setName(guard.name + "-" + job);
        return thread;
    }
}
