package xeric;

import org.junit.runner.Description;
import org.junit.runner.Request;
import org.junit.runner.manipulation.Filter;
import org.junit.runner.notification.Failure;
import org.junit.runner.notification.RunListener;
import org.junit.runner.notification.RunNotifier;
import org.junit.runner.notification.StoppedByUserException;

/** JUnit 4, and the JUnit 3 tests that it runs. */
final class Junit4 implements Engine {
    /** Without the parameters, which a mutant may change. */
    private static String name(Description test) {
        return test.getMethodName() == null ? "" : test.getMethodName().split("[\\[(\\s]", -1)[0];
    }

    @Override
    public void run(Class<?> tests, Run run) {
        RunNotifier notifier = new RunNotifier();
        notifier.addListener(new RunListener() {
            @Override
            public void testStarted(Description test) {
                run.begin(name(test));
            }

            @Override
            public void testFinished(Description test) {
                run.passed += run.failed == null ? 1 : 0;
                run.end();
            }

            @Override
            public void testFailure(Failure failure) {
                run.fail(name(failure.getDescription()), failure.getException());
                notifier.pleaseStop();
            }
        });
        Filter filter = new Filter() {
            @Override
            public boolean shouldRun(Description test) {
                if (test.isTest()) {
                    return name(test).isEmpty() || run.wants(name(test), test.getMethodName(), false);
                }
                return test.getChildren().stream().anyMatch(this::shouldRun);
            }

            @Override
            public String describe() {
                return "the tests that reach the mutant";
            }
        };
        try {
            Request.aClass(tests).filterWith(filter).getRunner().run(notifier);
        } catch (StoppedByUserException stopped) {
            run.end();
        }
    }
}
