/**
 * {@link java.net.Socket} and {@link java.net.ServerSocket} objects whose connections are Slic streams, so that an
 * existing program can move all its connections onto one.
 */
@NullMarked
package io.slic.socket;

import org.jspecify.annotations.NullMarked;
