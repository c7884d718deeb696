/**
 * Slic on real sockets. {@link io.slic.tcp.SlicTcp} makes single connections; {@link io.slic.tcp.SlicServer} and
 * {@link io.slic.tcp.SlicClient} add limits, reconnection and retries for RPC.
 */
package io.slic.tcp;
