package io.slic.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class BudgetTest {
    private final Budget budget = new Budget(800, null);

    @Test
    void noMoreIsTakenThanIsLeft() {
        assertThat(budget.take(500)).isEqualTo(500);
        assertThat(budget.take(500)).isEqualTo(300);
        assertThat(budget.used()).isEqualTo(800);
    }

    @Test
    void windowsShareEquallyOnceOnlyAnEighthIsLeft() {
        budget.addClaimants(4);
        budget.take(699);
        assertThat(budget.share(800)).isEqualTo(800);

        budget.take(1);

        assertThat(budget.claimants()).isEqualTo(4);
        assertThat(budget.share(800)).isEqualTo(200);
    }
}
