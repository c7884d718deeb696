package io.slic.cli;

import io.slic.socket.internal.Endpoint;
import java.util.List;
import picocli.CommandLine.TypeConversionException;

/** The value of {@code -L} or {@code -R}: where one side listens, and what the other dials. */
record Forward(Endpoint bind, Endpoint target) {
    static final String FORM = "[BIND:]PORT:HOST:PORT";

    static Forward parse(String text) {
        List<String> fields = Addresses.fields(text);
        int host = fields.size() - 2;
        if (host != 1 && host != 2) {
            throw new TypeConversionException("'" + text + "' is not " + FORM);
        }
        return new Forward(
                Endpoints.bind(fields.subList(0, host)), Endpoints.target(fields.get(host), fields.getLast()));
    }
}
