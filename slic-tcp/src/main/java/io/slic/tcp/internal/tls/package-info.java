/** Reads certificates, keys and passwords from files, and keeps a TLS context in step with them. */
@NullMarked
package io.slic.tcp.internal.tls;

import org.jspecify.annotations.NullMarked;
