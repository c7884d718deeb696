package io.slic.internal.io;

/** What came of one attempt to move bytes in one direction. */
enum Progress {
    /** There was nothing to move. */
    NONE,
    /** Bytes moved. */
    SOME,
    /** Bytes moved, and more wait to be sent. */
    MORE,
    /** The link can take no more for now. */
    LINK_FULL,
    /** The engine's lock was held. The work is kept for whoever tries next. */
    LOCK_HELD
}
