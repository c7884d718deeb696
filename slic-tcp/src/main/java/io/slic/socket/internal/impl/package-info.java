/** Sockets and server sockets on Slic streams, for the factories and the agent. This is not API. */
@NullMarked
package io.slic.socket.internal.impl;

import org.jspecify.annotations.NullMarked;
