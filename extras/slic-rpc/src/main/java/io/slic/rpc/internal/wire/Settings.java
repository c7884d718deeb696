package io.slic.rpc.internal.wire;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;

/** The first frame of a control stream. */
public record Settings(int maxHeaderSize) {
    public static final int TYPE = 0;
    public static final int MAX_BODY = 1024;

    public static final int LEAST_MAX_HEADER_SIZE = 63;
    public static final int DEFAULT_MAX_HEADER_SIZE = 16_383;
    public static final int GREATEST_MAX_HEADER_SIZE = 1_048_575;

    private static final long MAX_HEADER_SIZE_KEY = 0;

    public static Settings decode(ByteBuffer body) throws MalformedException {
        var decoder = new Decoder(body, "the Settings frame");
        Map<Long, Long> values = new HashMap<>();
        for (int left = decoder.size(); left > 0; left--) {
            if (values.put(decoder.number(), decoder.number()) != null) {
                throw decoder.malformed("repeats a key");
            }
        }
        decoder.end();
        long size = values.getOrDefault(MAX_HEADER_SIZE_KEY, (long) DEFAULT_MAX_HEADER_SIZE);
        if (size < LEAST_MAX_HEADER_SIZE || size > GREATEST_MAX_HEADER_SIZE) {
            throw decoder.malformed("has a MaxHeaderSize of " + size + ", which is not from 63 to 1,048,575");
        }
        return new Settings((int) size);
    }

    /** Gives the whole frame. */
    public byte[] encode() {
        var body = new Encoder(1);
        if (maxHeaderSize == DEFAULT_MAX_HEADER_SIZE) {
            body.number(0);
        } else {
            body.number(1).number(MAX_HEADER_SIZE_KEY).number(maxHeaderSize);
        }
        return new Encoder(0).bytes(new byte[] {TYPE}).sized(body.toArray()).toArray();
    }
}
