/**
 * Many independent streams over one duplex byte stream. Start at {@link io.slic.SlicConnection}.
 *
 * <p>Calls block, and are made for virtual threads. A call that waits too long throws {@link
 * java.net.SocketTimeoutException}; one that is interrupted while it waits throws {@link
 * java.io.InterruptedIOException} and leaves the interrupt flag set. Either affects that call alone. Other failures
 * are {@link io.slic.SlicException}s, and a caller's mistake is an unchecked exception.
 *
 * <p>The library logs through {@link System.Logger} as {@code io.slic}. A connection that starts while {@code
 * io.slic.frames} is at level {@code TRACE} logs a line for each frame.
 */
package io.slic;
