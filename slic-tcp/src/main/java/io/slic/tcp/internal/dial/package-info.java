/** Makes outgoing connections, racing the addresses of a server. */
package io.slic.tcp.internal.dial;
