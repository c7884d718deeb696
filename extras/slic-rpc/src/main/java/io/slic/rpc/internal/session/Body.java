package io.slic.rpc.internal.session;

import io.slic.internal.support.Slice;
import io.slic.rpc.internal.spi.Feed;
import io.slic.rpc.internal.spi.Spool;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;

/** A payload on its way out. */
public sealed interface Body {
    /** Releases what a body holds, once it is whole and has been sent, or if it never will be. */
    default void discard() {}

    /** Bytes that are all there, and can be sent any number of times. */
    sealed interface Whole extends Body {
        long size();

        /** Gives new views of a header and these bytes. */
        List<Slice> after(byte[] header);
    }

    /** The application's array. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record InArray(byte[] bytes) implements Whole {
        @Override
        public long size() {
            return bytes.length;
        }

        @Override
        public List<Slice> after(byte[] header) {
            return List.of(Slice.of(header), Slice.of(bytes));
        }
    }

    /** Buffers that go back to the pool afterwards. */
    record InSpool(Spool spool) implements Whole {
        @Override
        public long size() {
            return spool.size();
        }

        @Override
        public List<Slice> after(byte[] header) {
            List<Slice> views = new ArrayList<>(3);
            views.add(Slice.of(header));
            spool.addViewsTo(views);
            return views;
        }

        @Override
        public void discard() {
            spool.close();
        }
    }

    /** Pieces that are handed over while the payload is being sent. */
    record Fed(Feed feed) implements Body {
        @Override
        public void discard() {
            feed.settle();
        }
    }

    /** Bytes that the application produces while they are sent, once. */
    non-sealed interface Streamed extends Body {
        void writeTo(OutputStream output) throws Exception;
    }
}
