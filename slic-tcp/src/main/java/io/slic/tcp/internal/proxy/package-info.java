/** What is said to an HTTP or SOCKS5 proxy. Nothing here does I/O. */
package io.slic.tcp.internal.proxy;
