package io.slic.cli.console;

/** Arguments that parse one by one but make no sense together. The program exits with status 2. */
public final class UsageException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public UsageException(String message) {
        super(message);
    }
}
