package io.slic.rpc.internal.wire;

import java.net.ProtocolException;

/** Bytes break a rule of icerpc. The message names the rule and holds none of those bytes. */
public final class MalformedException extends ProtocolException {
    private static final long serialVersionUID = 1;

    public MalformedException(String rule) {
        super(rule);
    }
}
