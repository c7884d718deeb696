/** The seam by which a protocol above Slic runs on the client and the server. */
package io.slic.tcp.internal.spi;
