package io.slic.bench;

import org.HdrHistogram.Recorder;

/** Calls that are being made. */
interface Traffic {
    long calls();

    /** The nanoseconds that the timed calls took. */
    Recorder latencies();

    /** Starts no more calls, and waits for the last reply. */
    void stop() throws InterruptedException;
}
