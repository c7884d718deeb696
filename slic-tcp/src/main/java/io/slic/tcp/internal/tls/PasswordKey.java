package io.slic.tcp.internal.tls;

import static java.nio.charset.StandardCharsets.UTF_8;

import javax.crypto.interfaces.PBEKey;
import org.jspecify.annotations.Nullable;

/** A password as a key. On Java 21 the JDK's own class refuses any that is not ASCII, though its ciphers take them. */
final class PasswordKey implements PBEKey {
    private static final long serialVersionUID = 1L;

    private final String password;

    PasswordKey(String password) {
        this.password = password;
    }

    @Override
    public char[] getPassword() {
        return password.toCharArray();
    }

    @Override
    public byte[] getEncoded() {
        return password.getBytes(UTF_8);
    }

    @Override
    public byte @Nullable [] getSalt() {
        return null;
    }

    @Override
    public int getIterationCount() {
        return 0;
    }

    @Override
    public String getAlgorithm() {
        return "PBE";
    }

    @Override
    public String getFormat() {
        return "RAW";
    }
}
