package io.slic.rpc.internal.spi;

import java.io.IOException;
import java.io.OutputStream;

/** A payload's stream that has its bytes in buffers already, and so is sent with no copy. */
public interface Transferable {
    /** As that of an {@code InputStream}. It holds no monitor while it writes. */
    long transferTo(OutputStream output) throws IOException;
}
