package io.slic.internal.wire;

/** The peer broke a rule of the protocol. The message names the rule and holds no unescaped text of the peer's. */
public final class ProtocolViolation extends Exception {
    private static final long serialVersionUID = 1;

    public ProtocolViolation(String rule) {
        super(rule, null, false, false);
    }
}
