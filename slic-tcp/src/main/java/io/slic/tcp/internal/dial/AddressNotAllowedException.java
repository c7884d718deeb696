package io.slic.tcp.internal.dial;

import java.io.IOException;

/** The caller's filter allowed none of a target's addresses, so none was dialled. */
public final class AddressNotAllowedException extends IOException {
    private static final long serialVersionUID = 1;

    AddressNotAllowedException(Target target) {
        super("no address of " + target + " is allowed");
    }
}
