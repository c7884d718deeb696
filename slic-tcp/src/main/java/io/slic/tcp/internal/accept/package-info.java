/** Listens, and takes incoming connections through their handshakes. */
package io.slic.tcp.internal.accept;
