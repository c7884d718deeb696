/** Keeps a client's connections: which to make, which to use and which to let go. */
package io.slic.tcp.internal.client;
