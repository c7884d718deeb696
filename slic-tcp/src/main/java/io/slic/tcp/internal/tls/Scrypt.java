package io.slic.tcp.internal.tls;

/** The one key derivation in key files that the JDK lacks. The {@code slic} program provides it as a service. */
public interface Scrypt {
    byte[] derive(byte[] password, byte[] salt, int cost, int blockSize, int parallelism, int keyBytes);
}
