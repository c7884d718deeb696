package io.slic.grpc.internal;

import java.util.concurrent.atomic.AtomicLong;

/**
 * A channel's bounds on retries.
 *
 * @param maxAttempts 1 turns retries off
 * @param callBytes the messages that one call may keep in order to send them again
 * @param channelBytes what is left of the same for all calls together
 */
public record RetryLimits(int maxAttempts, long callBytes, AtomicLong channelBytes) {}
