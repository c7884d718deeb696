package io.slic.internal.support;

import java.io.IOException;
import java.io.OutputStream;

/** Closing this does nothing, so that a writer which fails inside try-with-resources cannot end a part cleanly. */
public final class UnclosableOutput extends OutputStream {
    private final OutputStream target;

    public UnclosableOutput(OutputStream target) {
        this.target = target;
    }

    @Override
    public void write(int value) throws IOException {
        target.write(value);
    }

    @Override
    public void write(byte[] source, int offset, int length) throws IOException {
        target.write(source, offset, length);
    }
}
