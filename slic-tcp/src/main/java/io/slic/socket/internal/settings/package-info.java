/** The text that names a Slic server and its credentials, for the socket factory and the agent. This is not API. */
@NullMarked
package io.slic.socket.internal.settings;

import org.jspecify.annotations.NullMarked;
