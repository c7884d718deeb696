package io.slic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.slic.internal.blocking.BlockingConnection.Role;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

class SlicOptionsTest {
    @Test
    void aBadValueIsRefusedByName() {
        List<Map.Entry<String, UnaryOperator<SlicOptions.Builder>>> mistakes = List.of(
                Map.entry("maxBidirectionalStreams", builder -> builder.maxBidirectionalStreams(-1)),
                Map.entry("maxUnidirectionalStreams", builder -> builder.maxUnidirectionalStreams(-1)),
                Map.entry("initialWindow", builder -> builder.initialWindow(1023)),
                Map.entry("maxWindow", builder -> builder.maxWindow(65_535)),
                Map.entry("windowBudget", builder -> builder.windowBudget(-1)),
                Map.entry("maxFrameSize", builder -> builder.maxFrameSize(1 << 24)),
                Map.entry("idleTimeout", builder -> builder.idleTimeout(Duration.ofNanos(5))),
                Map.entry("idleTimeout", builder -> builder.idleTimeout(Duration.ofDays(25))),
                Map.entry("handshakeTimeout", builder -> builder.handshakeTimeout(Duration.ZERO)),
                Map.entry("closeTimeout", builder -> builder.closeTimeout(Duration.ofSeconds(-1))),
                Map.entry("writeStallTimeout", builder -> builder.writeStallTimeout(Duration.ZERO)));
        mistakes.forEach(mistake -> assertThatIllegalArgumentException()
                .isThrownBy(
                        () -> mistake.getValue().apply(SlicOptions.builder()).build())
                .withMessageStartingWith(mistake.getKey()));
    }

    @Test
    void aCopyKeepsEveryValueAndIsIndependent() {
        var builder = SlicOptions.builder()
                .maxBidirectionalStreams(1)
                .maxUnidirectionalStreams(2)
                .initialWindow(3000)
                .maxWindow(4000)
                .windowBudget(5)
                .sharedWindowBudget(WindowBudget.of(6))
                .maxFrameSize(7000)
                .idleTimeout(Duration.ZERO)
                .handshakeTimeout(Duration.ofSeconds(8))
                .closeTimeout(Duration.ofSeconds(9))
                .writeStallTimeout(ChronoUnit.FOREVER.getDuration())
                .extensions(false)
                .threadFactory(Thread::new);
        SlicOptions options = builder.build();
        assertThat(options.toBuilder()).usingRecursiveComparison().isEqualTo(builder);
        builder.maxBidirectionalStreams(99);
        assertThat(options.maxBidirectionalStreams()).isOne();
        assertThat(options.settings(Role.CLIENT, true).writeStallTimeout()).isPositive();
    }

    @Test
    void theLargestWindowFollowsALargeInitialOne() {
        assertThat(SlicOptions.builder().initialWindow(32 << 20).build().maxWindow())
                .isEqualTo(32 << 20);
    }
}
