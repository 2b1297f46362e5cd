package xeric;

import java.util.Optional;
import org.junit.platform.engine.FilterResult;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.TestSource;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.engine.support.descriptor.MethodSource;
import org.junit.platform.launcher.Launcher;
import org.junit.platform.launcher.PostDiscoveryFilter;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/** The JUnit Platform, with whatever engines the project has. */
final class Junit5 implements Engine {
    private final Launcher launcher = LauncherFactory.create();

    private static Optional<String> name(Optional<TestSource> source) {
        return source.filter(MethodSource.class::isInstance).map(method -> ((MethodSource) method).getMethodName().split("\\s", -1)[0]);
    }

    @Override
    public void run(Class<?> tests, Run run) {
        TestExecutionListener listener = new TestExecutionListener() {
            /** How many methods are open. The cases of a parameterised test are within their method. */
            private int depth;

            @Override
            public synchronized void executionStarted(TestIdentifier test) {
                name(test.getSource()).filter(name -> depth++ == 0).ifPresent(run::begin);
            }

            @Override
            public synchronized void executionFinished(TestIdentifier test, TestExecutionResult result) {
                name(test.getSource()).filter(name -> --depth == 0).ifPresent(name -> run.end());
                if (result.getStatus() == TestExecutionResult.Status.FAILED) {
                    run.fail(name(test.getSource()).orElse(""), result.getThrowable().orElse(null));
                } else if (test.isTest()) {
                    run.passed++;
                }
            }
        };
        PostDiscoveryFilter filter = test -> FilterResult.includedIf(
            name(test.getSource()).map(method -> run.wants(method, test.getDisplayName(), test.isContainer())).orElse(true));
        LauncherDiscoveryRequestBuilder request = LauncherDiscoveryRequestBuilder.request()
            .selectors(DiscoverySelectors.selectClass(tests))
            .configurationParameter("junit.jupiter.execution.parallel.enabled", "false");
        launcher.execute(request.filters(filter).build(), listener);
    }
}
