package io.slic.internal.wire;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** What a client shows to get its connection back: a number that finds it, and a secret that proves the right to it. */
public final class ResumeToken {
    static final int SIZE = Long.BYTES + 16;

    private final byte[] bytes = new byte[SIZE];

    private ResumeToken() {}

    /** Outside tests, the generator must be a {@link java.security.SecureRandom}. */
    public static ResumeToken random(RandomGenerator source) {
        var token = new ResumeToken();
        source.nextBytes(token.bytes);
        return token;
    }

    static ResumeToken read(ByteBuffer field) throws ProtocolViolation {
        if (field.remaining() < SIZE) {
            throw new ProtocolViolation("a resume token is cut short");
        }
        var token = new ResumeToken();
        field.get(token.bytes);
        return token;
    }

    void write(ByteBuffer field) {
        field.put(bytes);
    }

    public long id() {
        return ByteBuffer.wrap(bytes).getLong();
    }

    /** Takes the same time wherever the two differ. */
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof ResumeToken token && MessageDigest.isEqual(bytes, token.bytes);
    }

    @Override
    public int hashCode() {
        return Long.hashCode(id());
    }

    /** A trace of frames must not show it. */
    @Override
    public String toString() {
        return "a token";
    }
}
