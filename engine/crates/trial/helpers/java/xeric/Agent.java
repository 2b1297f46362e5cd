package xeric;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.instrument.Instrumentation;
import java.lang.management.ManagementFactory;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.security.CodeSource;
import java.util.LinkedHashSet;
import java.util.Properties;
import java.util.Set;

/** Notes how a build tool runs its tests. Each JVM that ran some leaves a file of lines, each a word and a value. */
public final class Agent {
    private Agent() { }

    public static void premain(String folder, Instrumentation instrumentation) {
        Properties first = (Properties) System.getProperties().clone();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            try {
                if (System.getProperty("surefire.test.class.path") != null || System.getProperty("org.gradle.test.worker") != null) {
                    Path file = Files.createTempFile(Paths.get(folder), "jvm", ".note");
                    Files.write(file, describe(first, instrumentation.getAllLoadedClasses()));
                }
            } catch (IOException error) {
                throw new UncheckedIOException(error);
            } catch (URISyntaxException error) {
                throw new IllegalStateException(error);
            }
        }));
    }

    private static Set<String> describe(Properties first, Class<?>[] loaded) throws URISyntaxException {
        Set<String> lines = new LinkedHashSet<>();
        lines.add("folder " + first.getProperty("user.dir"));
        lines.add("home " + first.getProperty("java.home"));
        for (String argument : ManagementFactory.getRuntimeMXBean().getInputArguments()) {
            lines.add("argument " + argument);
        }
        for (String name : System.getProperties().stringPropertyNames()) {
            String entry = name + "=" + System.getProperty(name);
            if (!first.containsKey(name) && !name.matches("(java|jdk|sun|surefire|env|user)\\..*") && !entry.contains("\n")) {
                lines.add("argument -D" + entry);
            }
        }
        String path = System.getProperty("surefire.test.class.path", System.getProperty("java.class.path"));
        for (String entry : (path + File.pathSeparator + System.getProperty("jdk.module.path", "")).split(File.pathSeparator)) {
            lines.add("path " + entry);
        }
        // The build tool adds parts of JUnit that the project does not name.
        for (Class<?> own : loaded) {
            CodeSource source = own.getName().startsWith("org.junit.") ? own.getProtectionDomain().getCodeSource() : null;
            if (source != null && source.getLocation() != null) {
                lines.add("path " + new File(source.getLocation().toURI()));
            } else if (own.getName().equals("org.testng.TestNG")) {
                lines.add("engine TestNG");
            }
        }
        return lines;
    }
}
