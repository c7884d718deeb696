package io.slic.grpc.internal;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.grpc.CallOptions;
import io.grpc.Deadline;
import io.grpc.Status;
import io.slic.internal.support.PeerText;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * gRPC's service config, read from its JSON form. It is immutable apart from its throttle, which any thread may use.
 *
 * @param methods by full name, by the service's name and a slash, or under the empty name for all others
 * @param roundRobin null if it names no load-balancing policy
 */
public record ServiceConfig(
        Map<String, Method> methods,
        @Nullable Throttle throttle,
        @Nullable Boolean roundRobin) {
    public static final ServiceConfig EMPTY = new ServiceConfig(Map.of(), null, null);

    private static final Pattern SECONDS = Pattern.compile("\\d{1,12}(\\.\\d{1,9})?s");

    /** What holds for the calls of one method. */
    record Method(
            @Nullable Duration timeout,
            @Nullable Boolean waitForReady,
            @Nullable Integer maxRequestSize,
            @Nullable Integer maxResponseSize,
            @Nullable RetryPolicy retry) {
        static final Method NONE = new Method(null, null, null, null, null);

        /** Where both set a limit, the tighter one holds. */
        CallOptions applyTo(CallOptions given) {
            CallOptions options = given;
            if (timeout != null) {
                Deadline own = Deadline.after(NANOSECONDS.convert(timeout), NANOSECONDS);
                options = options.withDeadline(given.getDeadline() == null ? own : own.minimum(given.getDeadline()));
            }
            if (waitForReady != null) {
                options = waitForReady ? options.withWaitForReady() : options.withoutWaitForReady();
            }
            if (maxRequestSize != null) {
                options =
                        options.withMaxOutboundMessageSize(tighter(maxRequestSize, given.getMaxOutboundMessageSize()));
            }
            if (maxResponseSize != null) {
                options = options.withMaxInboundMessageSize(tighter(maxResponseSize, given.getMaxInboundMessageSize()));
            }
            return options;
        }

        private static int tighter(int limit, @Nullable Integer other) {
            return other == null ? limit : Math.min(limit, other);
        }
    }

    record RetryPolicy(
            int maxAttempts,
            Duration firstBackoff,
            Duration longestBackoff,
            double multiplier,
            Set<Status.Code> codes) {}

    /** gRPC's token bucket, in thousandths of a token. Retries stop while it is no more than half full. */
    public static final class Throttle {
        private static final int TOKEN = 1000;

        private final int most;
        private final int refund;
        private final AtomicInteger left;

        Throttle(double maxTokens, double ratio) {
            this.most = (int) (maxTokens * TOKEN);
            this.refund = (int) (ratio * TOKEN);
            this.left = new AtomicInteger(most);
        }

        /** Counts a failure, and returns whether it may be retried. */
        boolean onFailure() {
            return left.updateAndGet(tokens -> Math.max(0, tokens - TOKEN)) > most / 2;
        }

        void onSuccess() {
            if (left.get() < most) {
                left.updateAndGet(tokens -> (int) Math.min(most, (long) tokens + refund));
            }
        }
    }

    /** Throws {@link IllegalArgumentException} for a mistake, and for a part that we cannot honour. */
    public static ServiceConfig parse(Map<String, ?> json) {
        refuse(json, "healthCheckConfig");
        Map<String, Method> methods = new HashMap<>();
        for (Map<?, ?> entry : objects(json, "methodConfig")) {
            Method method = method(entry);
            for (Map<?, ?> name : objects(entry, "name")) {
                String service = requireNonNullElse(value(name, "service", String.class), "");
                String bare = requireNonNullElse(value(name, "method", String.class), "");
                check(!service.isEmpty() || bare.isEmpty(), "the method " + bare + " has no service");
                String key = service.isEmpty() ? "" : service + "/" + bare;
                check(methods.put(key, method) == null, "the name '" + key + "' comes twice");
            }
        }
        Map<?, ?> throttling = value(json, "retryThrottling", Map.class);
        return new ServiceConfig(
                Map.copyOf(methods),
                throttling == null
                        ? null
                        : new Throttle(positive(throttling, "maxTokens"), positive(throttling, "tokenRatio")),
                policy(json));
    }

    /** Throws {@link IllegalArgumentException} unless it is one of the two policies that we have. */
    public static boolean isRoundRobin(String policy) {
        if (!isKnown(policy)) {
            throw new IllegalArgumentException(
                    "Slic has the load-balancing policies pick_first and round_robin, and not " + policy);
        }
        return policy.equals("round_robin");
    }

    Method forMethod(String fullName) {
        if (methods.isEmpty()) {
            return Method.NONE;
        }
        Method found = methods.get(fullName);
        found = found != null ? found : methods.get(fullName.substring(0, fullName.lastIndexOf('/') + 1));
        return found != null ? found : methods.getOrDefault("", Method.NONE);
    }

    private static boolean isKnown(String policy) {
        return policy.equals("pick_first") || policy.equals("round_robin");
    }

    /** A list is in order of preference, and the first policy that a client has is the one. */
    private static @Nullable Boolean policy(Map<?, ?> json) {
        List<Map<?, ?>> choices = objects(json, "loadBalancingConfig");
        for (Map<?, ?> choice : choices) {
            for (Object name : choice.keySet()) {
                if (isKnown(name.toString())) {
                    Map<?, ?> details = requireNonNullElse(value(choice, name.toString(), Map.class), Map.of());
                    check(!details.containsValue(true), "Slic does not support the options of " + name);
                    return isRoundRobin(name.toString());
                }
            }
        }
        String named = choices.isEmpty()
                ? value(json, "loadBalancingPolicy", String.class)
                : choices.getFirst().keySet().toString();
        return named == null ? null : isRoundRobin(named.toLowerCase(Locale.ROOT));
    }

    private static Method method(Map<?, ?> entry) {
        refuse(entry, "hedgingPolicy");
        Map<?, ?> retry = value(entry, "retryPolicy", Map.class);
        return new Method(
                entry.get("timeout") == null ? null : duration(entry, "timeout"),
                value(entry, "waitForReady", Boolean.class),
                size(entry, "maxRequestMessageBytes"),
                size(entry, "maxResponseMessageBytes"),
                retry == null ? null : retryPolicy(retry));
    }

    private static RetryPolicy retryPolicy(Map<?, ?> retry) {
        refuse(retry, "perAttemptRecvTimeout");
        Set<Status.Code> codes = EnumSet.noneOf(Status.Code.class);
        for (Object code : requireNonNullElse(value(retry, "retryableStatusCodes", List.class), List.of())) {
            codes.add(Stream.of(Status.Code.values())
                    .filter(known -> code instanceof Number number
                            ? number.doubleValue() == known.value()
                            : known.name().equals(code))
                    .findAny()
                    .orElseThrow(() -> mistake(code + " is not a status code")));
        }
        check(!codes.isEmpty() && !codes.contains(Status.Code.OK), "retryableStatusCodes must name errors");
        check(number(retry, "maxAttempts") >= 2, "maxAttempts must be 2 or more");
        Duration first = duration(retry, "initialBackoff");
        Duration longest = duration(retry, "maxBackoff");
        check(first.isPositive() && longest.isPositive(), "a backoff must be above 0");
        return new RetryPolicy(
                (int) number(retry, "maxAttempts"), first, longest, positive(retry, "backoffMultiplier"), codes);
    }

    private static Duration duration(Map<?, ?> object, String key) {
        String text = requireNonNullElse(value(object, key, String.class), "");
        check(SECONDS.matcher(text).matches(), key + " must be a time such as 0.5s");
        return Duration.parse("PT" + text);
    }

    private static @Nullable Integer size(Map<?, ?> object, String key) {
        if (object.get(key) == null) {
            return null;
        }
        check(number(object, key) >= 0, key + " must not be negative");
        return (int) number(object, key);
    }

    private static double positive(Map<?, ?> object, String key) {
        check(number(object, key) > 0, key + " must be above 0");
        return number(object, key);
    }

    private static double number(Map<?, ?> object, String key) {
        try {
            return Double.parseDouble(String.valueOf(object.get(key)));
        } catch (NumberFormatException other) {
            throw mistake(key + " must be a number");
        }
    }

    private static List<Map<?, ?>> objects(Map<?, ?> parent, String key) {
        List<Map<?, ?>> found = new ArrayList<>();
        for (Object item : requireNonNullElse(value(parent, key, List.class), List.of())) {
            check(item instanceof Map, key + " must be a list of objects");
            found.add((Map<?, ?>) item);
        }
        return found;
    }

    private static <T> @Nullable T value(Map<?, ?> object, String key, Class<T> type) {
        Object value = object.get(key);
        check(value == null || type.isInstance(value), key + " must be a " + type.getSimpleName());
        return type.cast(value);
    }

    private static void refuse(Map<?, ?> object, String key) {
        check(object.get(key) == null, "Slic does not support " + key);
    }

    private static void check(boolean holds, String complaint) {
        if (!holds) {
            throw mistake(complaint);
        }
    }

    private static IllegalArgumentException mistake(String complaint) {
        return new IllegalArgumentException("in the service config, " + PeerText.escape(complaint));
    }
}
