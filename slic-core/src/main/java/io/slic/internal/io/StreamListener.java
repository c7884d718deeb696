package io.slic.internal.io;

/** Attached to a stream, it hears under the connection's lock what the engine has changed. */
public interface StreamListener {
    void onReadable();

    void onWritable();

    void onChanged();
}
