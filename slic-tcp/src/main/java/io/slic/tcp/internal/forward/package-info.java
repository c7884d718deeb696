/** The preamble that opens a socket's stream, shared with the tunnel. The bytes are a promise; these types are not. */
@NullMarked
package io.slic.tcp.internal.forward;

import org.jspecify.annotations.NullMarked;
