package io.slic.socket.internal.impl;

import io.slic.SlicConnection;
import java.io.IOException;

/** Where a socket finds the connection for its stream. Any thread may call it. */
@FunctionalInterface
public interface Route {
    /** May block to make the connection, and an interrupt ends that wait. */
    SlicConnection connection() throws IOException;

    /** A socket is about to connect, and needs its connection until it calls {@link #release}. Neither blocks. */
    default void hold() {}

    default void release() {}
}
