/** Sockets as transports: plain, under TLS, and those that the application made. */
package io.slic.tcp.internal.link;
