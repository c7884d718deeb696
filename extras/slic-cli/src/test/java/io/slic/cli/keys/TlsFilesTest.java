package io.slic.cli.keys;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.slic.cli.console.Messages;
import io.slic.tcp.SlicServer;
import io.slic.tcp.SlicTcp;
import io.slic.tcp.SlicTls;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

/** What the flags add to the library's reader, whose own tests cover the formats. */
@Timeout(60)
class TlsFilesTest {
    private static final Path OPENSSL = Path.of("../../slic-tcp/src/test/resources/openssl");

    @TempDir
    Path temp;

    @ParameterizedTest
    @CsvSource(textBlock = """
                    --cert ed25519.pem --key ed25519-scrypt.key --password-file secret --ca root.pem
                    --cert ec-unicode.p12 --password-file pässwörd€ --ca root.p12 --ca-password-file secret
                    --cert two.jks --key-alias rsa --password-file secret --key-password-file rsa-secret --ca root.jks --ca-password-file trusted
                    """)
    void eachFlagReachesTheReader(String flags) throws Exception {
        SlicTls tls = settings(flags);
        try (var server = SlicServer.builder().tls(tls).start(stream -> {});
                var connection = SlicTcp.connect(server.address(), tls.withServerName("localhost"))) {
            assertThat(connection.sslSession().orElseThrow().getLocalCertificates())
                    .isNotEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    --cert ec.pem --key ec-aes.key                        | is encrypted: give its password with --password-file or --password-env
                    --cert ec.p12                                         | is encrypted: give its password with --password-file or --password-env
                    --cert ec.pem --key ec-aes.key --password-file wrong  | --password-file)
                    --cert ec.p12 --password-env PATH                     | ec.p12 ($PATH)
                    --cert ec.p12 --password-env SLIC_NOT_SET             | that --password-env names is not set
                    --ca root.jks --password-file secret                  | if it has its own, give --ca-password-file or --ca-password-env
                    --cert two.jks --key-alias rsa --password-file secret | if it has its own, give --key-password-file or --key-password-env
                    --cert two.jks --password-file secret                 | choose among [ec, rsa] with --key-alias
                    --cert ec.pem                                         | holds no private key: give --key
                    --key ec.key                                          | --key needs --cert
                    --cert ec.pem --key absent.key                        | absent.key: no such file or directory
                    --ca-password-file x --ca-password-env PATH           | give --ca-password-file or --ca-password-env, not both
                    """)
    void aFaultNamesTheFlagThatCuresIt(String flags, String ending) {
        assertThat(Messages.describe(catchThrowable(() -> settings(flags)))).endsWith(ending);
    }

    @Test
    void aRefusedServerNamesTheFlagThatCuresIt() throws Exception {
        try (var server = SlicServer.builder()
                .tls(settings("--cert rsa.pem --key rsa.key"))
                .start(stream -> {})) {
            SlicTls misnamed = settings("--ca root.pem").withServerName("other.test");
            assertThat(Messages.describe(catchThrowable(() -> SlicTcp.connect(server.address(), misnamed))))
                    .endsWith("is for localhost, not other.test (see --server-name)");
            SlicTls system = settings("--cert rsa.pem --key rsa.key");
            assertThat(Messages.describe(catchThrowable(() -> SlicTcp.connect(server.address(), system))))
                    .endsWith("is not signed by an authority that the JDK trusts; name yours with --ca");
        }
    }

    /** A file's name stands for that sample, and a password for a file that holds it. */
    private SlicTls settings(String flags) throws IOException {
        String[] words = flags.split(" ");
        for (int i = 1; i < words.length; i += 2) {
            if (words[i - 1].endsWith("password-file")) {
                words[i] = Files.writeString(temp.resolve("for" + words[i - 1]), words[i])
                        .toString();
            } else if (words[i].contains(".")) {
                words[i] = OPENSSL.resolve(words[i]).toString();
            }
        }
        return CommandLine.populateCommand(new TlsFlags(), words)
                .settings(InetSocketAddress.createUnresolved("localhost", 1));
    }
}
