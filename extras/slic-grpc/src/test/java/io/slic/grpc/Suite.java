package io.slic.grpc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.grpc.BindableService;
import io.grpc.Channel;
import io.grpc.Status;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Tests that run once over each transport. */
@ParameterizedClass
@EnumSource(Transport.class)
abstract class Suite {
    @RegisterExtension
    final Logs logs = new Logs();

    @Parameter
    Transport transport;

    private final List<Transport.Link> links = new ArrayList<>();

    static Status statusOf(ThrowingCallable call) {
        Throwable thrown = catchThrowable(call);
        assertThat(thrown).as("what the call threw").isNotNull();
        return Status.fromThrowable(thrown);
    }

    Channel serve(BindableService service) throws IOException {
        links.add(transport.start(service.bindService()));
        return links.getLast().channel();
    }

    @AfterEach
    void stop() throws Exception {
        for (Transport.Link link : links) {
            link.stopper().close();
        }
    }
}
