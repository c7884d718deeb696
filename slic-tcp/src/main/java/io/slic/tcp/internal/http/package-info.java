/** The little of HTTP that a proxy and a WebSocket need. */
package io.slic.tcp.internal.http;
