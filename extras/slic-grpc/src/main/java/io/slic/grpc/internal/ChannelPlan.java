package io.slic.grpc.internal;

import java.time.Duration;

/**
 * What a builder has collected for a channel, beyond what its calls need.
 *
 * @param listsOwnServers false if the transport has the one server already
 * @param roundRobin the policy, unless a service config names one
 * @param idleTimeout zero for none
 */
public record ChannelPlan(
        NameSource names,
        boolean listsOwnServers,
        ServiceConfig defaultConfig,
        boolean roundRobin,
        RetryLimits retries,
        Duration idleTimeout) {}
