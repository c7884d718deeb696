package io.slic.cli.keys;

import io.slic.tcp.internal.tls.Scrypt;
import org.bouncycastle.crypto.generators.SCrypt;

/** Lets the library's reader open keys that were encrypted under scrypt. */
public final class BouncyScrypt implements Scrypt {
    /** Called by the JDK's service loader. */
    public BouncyScrypt() {}

    @Override
    public byte[] derive(byte[] password, byte[] salt, int cost, int blockSize, int parallelism, int keyBytes) {
        return SCrypt.generate(password, salt, cost, blockSize, parallelism, keyBytes);
    }
}
