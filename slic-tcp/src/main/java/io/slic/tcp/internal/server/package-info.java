/** Serves a server's connections within its bounds, and ends them. */
package io.slic.tcp.internal.server;
