package io.slic.grpc.internal;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.grpc.Decompressor;
import io.grpc.DecompressorRegistry;
import io.grpc.Metadata;
import io.grpc.Status;
import io.slic.internal.support.PeerText;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The metadata that gRPC itself reads and writes, and our private field for the authority. */
final class Headers {
    static final long AUTHORITY_FIELD = 0x4A0003;

    /** Of a call that names none. */
    static final String DEFAULT_AUTHORITY = "slic";

    static final Metadata.Key<String> ENCODING = key("grpc-encoding");
    static final Metadata.Key<String> ACCEPT_ENCODING = key("grpc-accept-encoding");
    static final Metadata.Key<String> USER_AGENT = key("user-agent");
    static final Metadata.Key<String> TIMEOUT = key("grpc-timeout");
    static final Metadata.Key<String> PREVIOUS_ATTEMPTS = key("grpc-previous-rpc-attempts");
    static final Metadata.Key<String> PUSHBACK = key("grpc-retry-pushback-ms");

    private static final long LARGEST_TIMEOUT_VALUE = 99_999_999;
    private static final List<TimeUnit> UNITS = List.of(TimeUnit.values());
    private static final String UNIT_LETTERS = "numSMH";

    private Headers() {}

    /** At most eight digits, in the finest unit that allows. */
    static String timeout(long nanos) {
        int unit = 0;
        while (UNITS.get(unit).convert(nanos, NANOSECONDS) > LARGEST_TIMEOUT_VALUE) {
            unit++;
        }
        return String.valueOf(UNITS.get(unit).convert(Math.max(1, nanos), NANOSECONDS)) + UNIT_LETTERS.charAt(unit);
    }

    /** Returns null if the messages are not compressed. */
    static @Nullable Decompressor decompressor(Metadata received, DecompressorRegistry known) throws BadDataException {
        String name = received.get(ENCODING);
        if (name == null || name.equals("identity")) {
            return null;
        }
        Decompressor found = known.lookupDecompressor(name);
        if (found == null) {
            throw new BadDataException(
                    "Can't find decompressor for " + PeerText.escape(name),
                    Status.Code.UNIMPLEMENTED,
                    io.slic.rpc.Status.NOT_SUPPORTED);
        }
        return found;
    }

    private static Metadata.Key<String> key(String name) {
        return Metadata.Key.of(name, Metadata.ASCII_STRING_MARSHALLER);
    }
}
